"""Time: points, calendars, intervals, the fact table and coalescing."""
