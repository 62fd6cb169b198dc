title: Uccle, Belgium, annual maximum rainfall at four durations
unit: mm
