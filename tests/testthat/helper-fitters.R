# Every fitter, with whatever else it needs to run on right-censored data.
fitters <- list(
  km = quote(surv_km()),
  adaptive = quote(surv_smooth()),
  saddlepoint = quote(surv_smooth(method = "saddlepoint")),
  hazard = quote(surv_hazard()),
  presmooth = quote(surv_presmooth()),
  slud = quote(surv_slud(rho = 2)),
  copula = quote(surv_copula(kendall = 0.3)),
  turnbull = quote(surv_turnbull(boot = 5, seed = 1)),
  parametric = quote(surv_parametric()),
  # With follow-up that ends at each subject's own time, nobody is lost early.
  ecdf = quote(surv_ecdf(followup = .seen))
)

# Calls a fitter with these arguments, as they are written.
fit_with <- function(fitter, ...) {
  eval.parent(as.call(c(
    as.list(fitters[[fitter]]),
    match.call(expand.dots = FALSE)$...
  )))
}

trial <- transform(aml, .seen = time)

# A fit's numbers, without its labels.
numbers <- function(fit, times = c(0, 9, 20, 40)) {
  unlist(predict(fit, times)[3:6])
}

# What any valid prediction must satisfy.
is_valid_prediction <- function(table, type) {
  top <- if (type %in% c("survival", "cdf")) 1 else Inf
  slack <- 1e-9 * pmax(pmin(table$estimate, 1e300), 1e-3)
  all(
    nrow(table) > 0,
    !is.na(table$estimate) | table$extrapolated,
    table$estimate >= 0,
    table$estimate <= top,
    table$std.error >= 0,
    table$conf.low >= 0,
    table$conf.low <= table$estimate + slack,
    table$conf.high >= table$estimate - slack,
    table$conf.high <= top,
    na.rm = TRUE
  )
}
