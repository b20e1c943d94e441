"""Before an audit: how many accounts it takes, and which of them gets which input."""
