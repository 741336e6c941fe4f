"""The parts of a sensitivity sweep, which `planner.studies.sweep` puts together.

points ─► jobs ─► groundwork ─► sizing ─► store ─► results ─► sensitivity
"""
