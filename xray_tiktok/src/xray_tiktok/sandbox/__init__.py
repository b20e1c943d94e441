"""A stand-in for TikTok, with a feed that learns from how long each video stays on screen."""
