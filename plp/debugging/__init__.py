"""The most probable consistent world, and the reason why each fact that it lacks is not in it."""
