# %% [markdown]
# # One station, step by step
#
# This notebook makes the same calls as the station's report, so its numbers are the same. Copy it
# to try other settings or to add plots of your own.
#
# The shape ξ has Hosking's sign throughout: negative is a heavy tail.

# %%
from pathlib import Path

from glme.presentation import station_text
from glme.presentation.station_report import draw
from glme.presentation.station_tables import levels_table, parameters_table
from glme.studies.station import study_station
from glme.studies.station_settings import load_settings

# %% tags=["parameters"]
file = "data/stations/port_pirie.csv"
# Settings that override those in the YAML file beside it, such as {"model": "trend"}.
flags = {}

# %% [markdown]
# ## What was read
#
# The file's format is recognised by its content. A daily or finer series becomes one maximum a
# year, and a year with too few values is left out, because its true maximum may be missing.

# %%
station = study_station(Path(file), load_settings(Path(file), flags))
print(f"{station.title}: {station_text.extent(station)}")
for label, fact in station_text.source(station).items():
    print(f"{label}: {fact}")
for note in station.record.notes:
    print(note)
for what, reason in station.record.left_out:
    print(f"Left out: {what} ({reason})")

# %% [markdown]
# ## The answer
#
# The 100-year level is the value that has a 1% chance of being exceeded in a year. Its interval
# allows for the shortness of the record, but not for a wrong model or for errors in the data.

# %%
print(station_text.headline(station))
for caution in station.cautions:
    print(f"Caution: {caution}")
print(*station_text.explanation(station), sep="\n")

# %% [markdown]
# ## The model and its fits
#
# Unless the settings choose the model, the Mann-Kendall test does. MLE is maximum likelihood and
# LME is L-moments. A GLME is the LME with a penalty on the shape: `n` is the normal penalty and `b`
# the data-adaptive beta penalty. A GMLE is the MLE with a penalty.

# %%
print(station_text.model(station))
fits = station.fits()
parameters_table(station, fits)

# %% [markdown]
# ## Return levels
#
# The estimators agree within the record and part beyond it, where the shape decides the level.

# %%
levels_table(station, fits)

# %%
plotted = station.plotted()
draw("return_levels", plotted["return_levels"], station.unit)

# %% [markdown]
# ## Checks of the fit
#
# About one value in a hundred should lie above a line, and in the Q-Q plot the points should lie
# near the diagonal.

# %%
draw("series", plotted["series"], station.unit)

# %%
draw("qq", plotted["qq"], station.unit)

# %% [markdown]
# ## How well the shape is known
#
# A profile holds the shape at each value in turn and fits the other parameters. A penalty can
# narrow the interval by what it assumes, and adds no information from the data.

# %%
draw("profile", plotted["profile"], station.unit)
