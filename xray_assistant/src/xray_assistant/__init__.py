"""XRay for AI assistants: which thing that I said changed this answer?"""
