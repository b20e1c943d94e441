"""The functions that scripts and notebooks call. `xray_core` gives them their public names."""
