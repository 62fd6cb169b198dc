title: Port Pirie, South Australia, annual maximum sea level
unit: m
