library(testthat)
library(saddlesurv)

# The quick files reach every stage of the core, and open the stored fits.
quick <- c(
  "fit-(coefficients|elements|object|predict|print|summary|view)",
  "input-(adjust|cluster|habits|population)",
  "causes-predict|plot-approx|rank-gray|saddle_cgf|slud_bounds",
  "surv_(ecdf|parametric|presmooth|rmst|smooth-hard|turnbull)"
)
is_full <- identical(Sys.getenv("NOT_CRAN"), "true")
test_check("saddlesurv", filter = if (!is_full) paste(quick, collapse = "|"))
