# The limits of a spline in format 1 or 2 now come from its stored covariance.
expect_as_stored <- function(fit, found, stored) {
  # The limits of a saddlepoint curve are now kept from rising, by narrowing.
  if (identical(fit[["method"]], "saddlepoint")) {
    stored$conf.low <- pmax(stored$conf.low, found$conf.low)
    stored$conf.high <- pmin(stored$conf.high, found$conf.high)
  }
  if (!identical(fit[["method"]], "adaptive") || fit$format >= 3L) {
    return(testthat::expect_equal(found, stored, tolerance = 1e-8))
  }
  kept <- setdiff(names(stored), c("std.error", "conf.low", "conf.high"))
  testthat::expect_equal(found[kept], stored[kept], tolerance = 1e-8)
  ratio <- (found$std.error / stored$std.error)[!stored$extrapolated]
  testthat::expect_true(all(is.nan(ratio) | (ratio > 0.3 & ratio < 2)))
}

test_that("fits stored in format 1 open and predict as they did", {
  stored <- readRDS(test_path("fixtures", "fits-format-1.rds"))
  expect_true(all(setdiff(names(fitters), "copula") %in% names(stored)))
  for (case in stored) {
    # Past its data, an adaptive curve takes the corrected tail.
    kept <- !case$predicted$extrapolated |
      !identical(case$fit[["method"]], "adaptive")
    found <- predict(case$fit, case$times)
    expect_as_stored(case$fit, found[kept, ], case$predicted[kept, ])
    expect_output(print(summary(case$fit)), "Call:")
  }
})

test_that("fits stored in formats 2 to 5 open and predict as they did", {
  files <- test_path("fixtures", paste0("fits-format-", 2:5, ".rds"))
  for (case in unlist(lapply(files, readRDS), recursive = FALSE)) {
    for (type in names(case$predicted)) {
      found <- predict(case$fit, case$times, type)
      expect_as_stored(case$fit, found, case$predicted[[type]])
    }
    if (!is.null(case$compared)) {
      expect_equal(tidy(surv_compare(case$fit, case$times)), case$compared)
    }
    expect_output(print(summary(case$fit)), "Call:")
  }
})

test_that("a fit from a newer format gets a clear error", {
  fit <- surv_km(Surv(time, status) ~ x, aml)
  fit$format <- fit$format + 1L
  for (verb in list(
    predict,
    print,
    quantile,
    tidy,
    surv_rmst,
    surv_smooth,
    plot,
    as_survfit
  )) {
    expect_refusal(verb(fit), "newer saddlesurv")
  }
})

test_that("a fit holds neither its data nor its caller's environment", {
  for (fitter in names(fitters)) {
    make <- function() {
      wide <- cbind(trial, ballast = I(matrix(0, 23, 1e4)))
      do.call(
        eval(fitters[[fitter]][[1]]),
        c(list(Surv(time, status) ~ x, wide), as.list(fitters[[fitter]])[-1])
      )
    }
    fit <- make()
    bytes <- serialize(fit, NULL)
    expect_lt(length(bytes), 5e4)
    expect_identical(predict(unserialize(bytes)), predict(fit))
  }
})
