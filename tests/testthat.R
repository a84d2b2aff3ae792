library(testthat)
library(saddlesurv)

# A quick sample of the files, which also opens the stored fits.
quick <- c(
  "fit-(coefficients|elements|object|predict|print|view)",
  "input-(cluster|habits|population)",
  "causes-predict|plot-approx|rank-gray|saddle_cgf|slud_bounds",
  "surv_(ecdf|presmooth|rmst|smooth-hard|turnbull)"
)
is_full <- identical(Sys.getenv("NOT_CRAN"), "true")
test_check("saddlesurv", filter = if (!is_full) paste(quick, collapse = "|"))
