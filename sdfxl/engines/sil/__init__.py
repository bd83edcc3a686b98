"""Safety functions: PFDavg, PFH, spurious trips and the architectural constraints of IEC 61508."""
