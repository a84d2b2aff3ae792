test_that("picking a group equals fitting it alone", {
  for (fitter in names(fitters)) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    # The groups of a default curve share an estimated resolution.
    if (fitter == "adaptive") fit <- update(fit, resolution = 2)
    alone <- update(fit, subset = x != "Maintained")
    for (index in list(
      2,
      -1,
      c(FALSE, TRUE),
      "x=Nonmaintained",
      "Nonmaintained"
    )) {
      expect_identical(predict(fit[index]), predict(alone))
    }
    expect_identical(glance(fit[2]), glance(alone))
    expect_identical(fit[2:1][2:1], fit)
    expect_refusal(fit[3], "2 group")
    expect_refusal(fit["x=Other"], "the groups are")
  }
})

test_that("update fits again with changes", {
  formula <- Surv(time, status) ~ sex
  fit <- surv_km(formula, lung, conf.int = 0.9)
  expect_identical(
    tidy(update(fit, . ~ . + ph.ecog, conf.int = NULL, subset = age > 60)),
    tidy(surv_km(Surv(time, status) ~ sex + ph.ecog, lung, subset = age > 60))
  )
  expect_identical(
    update(surv_km(Surv(time, status), lung), ~sex)$steps,
    surv_km(formula, lung)$steps
  )
  expect_identical(update(fit, stype = 2, evaluate = FALSE)$stype, 2)
})
