"""Find the installed services, and load the hooks of one."""

from __future__ import annotations

import re
from importlib.metadata import EntryPoint, entry_points

import pluggy

from xray_core.errors import XRayError
from xray_core.plugins import hookspecs

GROUP = "xray"


def installed() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def load_hooks(name: str) -> tuple[pluggy.HookRelay, str]:
    # A manager for each service: a shared one would send every call to every plugin.
    entry = _entry_point(name)
    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(hookspecs)
    try:
        manager.register(entry.load(), name)
        manager.check_pending()
    except Exception as error:
        raise broken_plugin(name, f"{type(error).__name__}: {' '.join(str(error).split())}") from error
    if missing := [hook for hook in hookspecs.REQUIRED if not getattr(manager.hook, hook).get_hookimpls()]:
        raise broken_plugin(name, f"it has no @hookimpl for {', '.join(missing)}")
    return manager.hook, entry.dist.version if entry.dist else "unknown"


def broken_plugin(name: str, cause: str) -> XRayError:
    return XRayError(f"The plugin {name} is broken ({cause}). Mend, upgrade or uninstall it.")


def _entry_point(name: str) -> EntryPoint:
    found = list(entry_points(group=GROUP, name=name))
    if not found:
        folder = f"xray_{name}" if re.fullmatch(r"\w+", name) else "xray_NAME"
        raise XRayError(
            f"No service named {name!r} is installed. Installed: {', '.join(installed()) or 'none'}. "
            f"A service is a plugin: install it with the core, from a clone of XRay: pip install . ./{folder}"
        )
    if len({entry.value for entry in found}) > 1:
        modules = " and ".join(sorted(entry.value for entry in found))
        raise XRayError(f"Both {modules} provide the service {name}. Uninstall one of them.")
    return found[0]
