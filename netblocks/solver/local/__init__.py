"""Local time steps, for many contacts in time: each visit of a sweep takes its own panels.

Where all share their panels, each contact costs a sweep of the whole network. But without feedback
a visit needs only the finished risks and exposures of earlier ones, so it can go through a long
*window* of time alone, and stop only for the contacts that are near it.
"""
