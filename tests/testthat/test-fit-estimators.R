# Every verb, with each of its arguments, on every kind of fit. A call must give
# a result that holds, unless the table `refusals` says that it is refused and
# with what words.

cases <- transform(lung, cause = (status - 1) * (1 + age %% 2))
cases$.seen <- ifelse(cases$status == 2, 1022, cases$time)
formula <- Surv(time, status) ~ sex
fits <- lapply(stats::setNames(nm = names(fitters)), function(fitter) {
  quietly(fit_with(fitter, formula, cases))
})
fits$incidence <- surv_incidence(Surv(time, cause) ~ sex, cases)
fits$causes <- surv_smooth(fits$incidence)
fits$causes_saddlepoint <- quietly(surv_smooth(fits$incidence, method = "sad"))
fits$survfit <- surv_smooth(survfit(formula, cases))
fits$robust <- surv_km(formula, cases, age / 60)
fits$beta <- surv_km(formula, cases, conf.type = "beta")
fits$waned <- update(fits$adaptive, waning = c(1100, 1500), background = 1e-4)
fits$floored <- update(fits$parametric, background = 1e-3)
fits$smoothed <- surv_smooth(fits$copula)
fits$adjusted <- surv_smooth(formula, cases, adjust = ~age)

smooth <- c(
  c("adaptive", "saddlepoint", "parametric", "survfit", "smoothed"),
  c("causes", "causes_saddlepoint", "waned", "floored", "adjusted")
)
competing <- c("incidence", "causes", "causes_saddlepoint")
all_but <- function(...) setdiff(names(fits), c(...))

calls <- alist(
  print(fit),
  print(fit, digits = 2, rmean = 500, scale = 30),
  print(fit, print.rmean = TRUE),
  print(summary(fit)),
  print(summary(fit, censored = TRUE, rmean = 500)),
  as.data.frame(summary(fit, c(100, 2000), extend = TRUE, scale = 30)),
  glance(fit),
  nobs(fit),
  tidy(fit[2]),
  tidy(fit["1"]),
  tidy(update(fit, conf.int = 0.8)),
  tidy(fit, given = 100),
  tidy(fit, band = "simultaneous"),
  as.data.frame(fit, type = "cumhaz"),
  predict(fit, 300, "survival"),
  predict(fit, 300, "cdf"),
  predict(fit, 300, "cumhaz"),
  predict(fit, 300, "hazard"),
  predict(fit, 300, "density"),
  predict(fit, 2000, "cdf", extend = TRUE),
  predict(fit, 300, "cdf", band = "simultaneous"),
  predict(fit, 300, "cdf", given = 100),
  predict(fit, 300, "cdf", band = "simultaneous", given = 100),
  confint(fit, times = 300, type = "cdf", level = 0.9),
  quantile(fit, 0.2),
  quantile(fit, 0.2, given = 100),
  median(fit),
  surv_rmst(fit, 500),
  surv_rmst(fit, 500, from = 100, discount = 1e-3),
  surv_rmst(fit, 500, robust = FALSE),
  surv_rmst(fit, 500, robust = TRUE),
  surv_rmst(fit, 500, given = 100),
  surv_draws(fit, 300, "cdf", n = 3, seed = 1),
  surv_draws(fit, 300, "hazard", n = 3, seed = 1, given = 100),
  simulate(fit, 3, seed = 1),
  simulate(fit, 3, seed = 1, given = 100),
  surv_compare(fit, 300, reference = "2"),
  surv_compare(fit, type = "cdf", contrast = "ratio"),
  surv_compare(fit, 300, "hazard", "ratio"),
  surv_compare(fit, 300, "hazard", "ratio", joint = FALSE),
  surv_compare(fit, 300, "cdf", band = "simultaneous"),
  surv_compare(fit, 2000, "cdf", extend = TRUE),
  surv_compare(fit, 300, "cdf", given = 100),
  surv_compare(fit, 500, "rmst", from = 100, discount = 1e-3),
  surv_compare(fit, 500, "rmst", given = 100),
  surv_compare(fit, type = "quantile", probs = 0.2),
  surv_test(fit),
  surv_test(fit, trend = TRUE, family = "gehan", method = "saddlepoint"),
  surv_test(fit, cause = 1),
  as_survfit(fit),
  tidy(surv_smooth(fit)),
  saddle_cgf(fit, 0),
  saddle_approx(fit, 300),
  coef(fit),
  vcov(fit),
  logLik(fit)
)

pictures <- alist(
  list(),
  list("cumhaz", log = "y", conf.int = FALSE, steps = FALSE),
  list("hazard", xmax = 500, col = "red", lty = 2, lwd = 2),
  list(fun = "event", percent = TRUE, mark.time = TRUE, guide.time = 300),
  list(risk.table = TRUE, risk.weighted = FALSE, xscale = 30, breaks = 6),
  list(legend = "top", legend.labs = c("a", "b"), legend.title = "c"),
  list(xlim = c(0, 500), ylim = c(0, 1), xlab = "a", ylab = "b", main = "c"),
  list(guide.median = TRUE, pval = TRUE),
  list(cause = 1),
  list(stacked = TRUE),
  list(band = "simultaneous"),
  list(given = 100, risk.table = TRUE, pval = "text")
)
for (picture in pictures) {
  for (verb in alist(plot, ggplot2::autoplot)) {
    drawing <- as.call(c(verb, quote(fit), as.list(picture)[-1]))
    calls <- c(calls, call("drawn_text", drawing))
  }
}

nonsense <- alist(
  print(fit, digits = "banana"),
  print(fit, rmean = "banana"),
  summary(fit, scale = "banana"),
  summary(fit, extend = "banana"),
  summary(fit, censored = "banana"),
  tidy(fit, type = "banana"),
  predict(fit, "banana"),
  predict(fit, 1, extend = "banana"),
  predict(fit, 1, band = "banana"),
  predict(fit, 1, given = "banana"),
  predict(fit, 1, banana = 1),
  quantile(fit, "banana"),
  surv_rmst(fit, 500, robust = "banana"),
  surv_rmst(fit, 500, discount = "banana"),
  surv_draws(fit, 1, n = "banana"),
  simulate(fit, seed = "banana"),
  surv_compare(fit, 1, reference = "banana"),
  surv_compare(fit, 1, joint = "banana"),
  plot(fit, stacked = "banana"),
  plot(fit, cause = "banana")
)

# Each is a pattern of calls, the fits that refuse them, and their words.
no_draws <- c("saddlepoint", "causes_saddlepoint")
sensitive <- c("slud", "copula", "smoothed")
rough <- c("hazard", "presmooth", "turnbull", "ecdf")
refusals <- list(
  list("given", rough, "does not take `given`"),
  list("simultaneous", c(rough, "incidence", "beta"), "no simultaneous band"),
  list(
    'rms|rmean|quantile|median\\(|as_survfit|fun =|"(survival|cdf|cumhaz)"',
    "hazard",
    "cannot give `type"
  ),
  list("guide.median", "hazard", "needs a plot of survival"),
  list('"hazard"', all_but(smooth, "hazard", "presmooth"), "cannot give `type"),
  list('"density"', all_but(smooth, "presmooth"), "cannot give `type"),
  list("level =", all_but(smooth, "hazard"), "limits at the level 0.95 only"),
  list("surv_draws|simulate", all_but(smooth), "Only a smooth fit"),
  list("surv_draws", no_draws, "no uncertainty to draw from"),
  list("^surv_test\\(fit(\\)|, trend)", competing, "no `cause` was given"),
  list("^surv_test|pval = TRUE", "robust", "fractional weights"),
  list("^surv_test|pval = TRUE", "adjusted", "it is adjusted"),
  list("^surv_test|pval = TRUE", sensitive, "ignores the sensitivity"),
  list("cause = |stacked", all_but(competing), "needs competing risks"),
  list("surv_smooth\\(fit", c("waned", "floored"), "use `update"),
  list("^saddle_", competing, "has competing risks"),
  list("coef|vcov|logLik", all_but("parametric", "floored"), "nonparametric")
)

# The words that may refuse a call on a kind of fit, as one pattern.
refusal_of <- function(call, kind) {
  applies <- function(x) grepl(x[[1]], deparse1(call)) && kind %in% x[[2]]
  paste(lapply(Filter(applies, refusals), `[[`, 3), collapse = "|")
}

# The result of a call, or the first warning or error that it raises.
outcome <- function(call, fit) {
  run <- function() {
    printed <- utils::capture.output(value <- eval(call))
    if (length(printed) > 0) printed else value
  }
  tryCatch(run(), warning = identity, error = identity)
}

holds <- function(result) {
  if (!is.data.frame(result) || is.null(result[["conf.low"]])) {
    return(NROW(result) > 0 && !inherits(result, "condition"))
  }
  estimate <- result[["estimate"]] %||% result$conf.low
  outside <- result$conf.low - estimate > 1e-9 |
    estimate - result$conf.high > 1e-9
  !all(is.na(estimate)) && !any(outside, na.rm = TRUE)
}

is_ours <- function(result, words) {
  inherits(result, c("saddlesurv_error", "saddlesurv_warning")) &&
    grepl(words, conditionMessage(result))
}

test_that("the table has every kind of fit", {
  kinds <- vapply(fits, function(fit) class(fit)[1], "")
  expect_setequal(kinds, names(estimators))
})

for (kind in names(fits)) {
  test_that(paste("each verb works, or says why it cannot, for", kind), {
    skip_on_cran()
    skip_if_not_installed("ggplot2")
    for (call in calls) {
      words <- refusal_of(call, kind)
      result <- outcome(call, fits[[kind]])
      met <- if (words == "") holds(result) else is_ours(result, words)
      expect(met, paste(deparse1(call), "gives", toString(result, 200)))
    }
    for (call in nonsense) {
      words <- sub("\\|$", "", paste0("banana|", refusal_of(call, kind)))
      result <- outcome(call, fits[[kind]])
      expect(is_ours(result, words), paste(deparse1(call), "is not refused"))
    }
  })
}
