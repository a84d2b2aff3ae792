test_that("a Kaplan-Meier fit converts to what survfit gives", {
  for (formula in c(Surv(time, status) ~ x, Surv(time, status) ~ 1)) {
    ours <- as_survfit(surv_km(formula, aml))
    theirs <- survfit(formula, aml)
    shared <- setdiff(names(theirs), "call")
    expect_equal(
      unclass(ours)[shared],
      unclass(theirs)[shared],
      tolerance = 1e-12
    )
  }
})

test_that("a converted fit works in summary, quantile, broom and survminer", {
  for (fitter in setdiff(names(fitters), "hazard")) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    converted <- as_survfit(fit)
    found <- summary(converted, times = c(23, 45))
    expect_close(
      unlist(found[c("surv", "std.err", "lower", "upper")]),
      numbers(fit, c(23, 45))
    )
    expect_identical(found$n.risk, c(7, 3, 6, 1))
    expect_close(
      quantile(converted, 0.3)$quantile,
      quantile(fit, 0.3)$estimate,
      0.03
    )
    skip_if_not_installed("survminer")
    expect_identical(broom::tidy(converted)$estimate, converted$surv)
    plot <- survminer::ggsurvplot(
      converted,
      trial,
      risk.table = TRUE,
      conf.int = TRUE
    )
    expect_true(all(converted$surv %in% plot$plot$data$surv))
  }
})

test_that("survminer finds the formula however the fit was made", {
  skip_if_not_installed("survminer")
  formula <- Surv(time, status) ~ x
  steps <- surv_km(formula, aml)
  for (fit in list(
    steps,
    surv_smooth(steps),
    surv_km(Surv(time, status), aml)
  )) {
    plot <- survminer::ggsurvplot(as_survfit(fit), aml)
    expect_identical(nlevels(factor(plot$plot$data$strata)), length(fit$strata))
  }
  expect_refusal(update(surv_smooth(steps), . ~ 1), "made from another")
})

test_that("incidences with delayed entry start at the first entry", {
  data <- transform(real_causes$mgus2, entry = 40 + time / 2, id = 1:1384)
  formula <- Surv(entry, 40 + time, status) ~ group
  ours <- as_survfit(quietly(surv_incidence(formula, data)))
  expect_identical(ours$t0, min(data$entry))
  skip_if_not_installed("survival", "3.8")
  expect_equal(ours$t0, quiet_survfit(formula, data, id = id)$t0)
})
