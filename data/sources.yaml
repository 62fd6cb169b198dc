# The paper's two data sets. This project does not redistribute them: the build fetches each file
# into data/raw/ and accepts only this checksum. A path is GitHub's repository/commit/file.

us_flood:
  title: US flood damage
  credit: The R package extRemes (Gilleland and Katz, 2016)
  file: Flood.rda
  sha256: f5f5bbc46c72d39d54e7c41315ed91cac0771678e005a25e303f1feee943cb31
  year_column: HYEAR
  value_column: LOSSPW
  paths:
    - cran/extRemes/81e58ee6c7d6b99bad08a41683beab48ad01ecbc/data/Flood.rda

phliu:
  title: Phliu annual maximum daily rainfall
  credit: Thai Meteorological Department, as shipped by the paper's authors
  file: PhliuAgromet.rda
  sha256: ce6d1457b4c22d48cf7e8868154706f0bb7d2c314ccb40ed68a7a70e1fcfa0a6
  year_column: year
  value_column: prec
  paths:
    - sygstat/GL-momentEst/b9c50243cea320cefe55e5444b4ce5fe4dc40f5f/data/PhliuAgromet.rda
    - cran/GLmom/1e7b37aebb3579556ee534d4f8e1304d5025cffd/data/PhliuAgromet.rda
