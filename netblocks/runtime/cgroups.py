"""The limits that Linux control groups, of either version, put on this process.

Containers, Slurm and systemd all use them. The limit of every enclosing group binds too.
"""

import os
from collections.abc import Iterator
from pathlib import Path

MEMBERSHIP = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")

_MEMORY_FILES = [  # a limit, the use that counts against it, and the prefix in memory.stat
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]
_UNLIMITED = 2**62  # version 1 has no word for it


def spare_memory() -> Iterator[int]:
    """The bytes left under each limit. Cached files count as free, since the kernel drops them."""
    for group in _groups("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            limit = _text(group / limit_file)
            if limit.isdigit() and int(limit) < _UNLIMITED:
                words = _text(group / "memory.stat").split()
                stat = dict(zip(words[::2], words[1::2], strict=False))
                cached = sum(int(stat.get(f"{prefix}{x}_file", 0)) for x in ("active", "inactive"))
                yield int(limit) - max(int(_text(group / use_file) or 0) - cached, 0)


def cpu_quotas() -> Iterator[float]:
    """Each quota, in cores."""
    for group in _groups("cpu"):
        names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        words = [word for name in names for word in _text(group / name).split()]
        if len(words) == 2 and all(map(str.isdigit, words)):
            yield int(words[0]) / int(words[1])


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group, and of those around it."""
    for line in _text(MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            root, names = MOUNT / controller if controllers else MOUNT, Path(path).parts[1:]
            # A container sees only its own part of the tree, but may be told the whole path.
            while names and not os.path.isdir(root.joinpath(*names)):
                names = names[1:]
            yield from (root.joinpath(*names[:depth]) for depth in range(len(names) + 1))


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape").strip()
    except OSError:
        return ""
