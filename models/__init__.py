"""Physics and money: equipment, the hourly simulation and its costs."""
