title: Uccle, Belgium, annual maximum daily rainfall
unit: mm
