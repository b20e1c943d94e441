"""XRay for TikTok: which habit made the For You feed show more of which topic."""
