"""Chrome or Chromium: finding it, driving it, signing in, and never leaving it running."""
