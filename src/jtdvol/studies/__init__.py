"""One folder for each study. A study imports `common` and the studies that it builds on."""
