"""Weather in, kW per unit out: the turbine, the PV array and the sun."""
