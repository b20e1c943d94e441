"""Consent banners: finding one by what it is, and giving it the answer that the person chose."""
