deaths <- subset(survival::colon, etype == 2)
steps <- surv_km(Surv(time, status) ~ rx, deaths)

test_that("restricted means compare as in survRM2", {
  found <- function(contrast) {
    table <- surv_compare(steps, 1826, "rmst", contrast)
    unlist(table[2, c("estimate", "conf.low", "conf.high", "p.value")])
  }
  expect_relative(
    found("difference"),
    c(111.43990, 19.29213, 203.58768, 0.0177735),
    1e-6
  )
  expect_close(found("ratio")[1:3], c(1.0832216, 1.0137745, 1.1574261), 1e-7)
})

test_that("a contrast is that of survfit's two estimates", {
  theirs <- summary(survfit(Surv(time, status) ~ rx, deaths), c(500, 1000))
  found <- surv_compare(steps, c(500, 1000), reference = "Lev")
  expect_named(found, c(
    "strata", "reference", "time", "estimate", "std.error", "conf.low",
    "conf.high", "p.value", "extrapolated"
  ))
  expect_identical(levels(found$strata), c("rx=Obs", "rx=Lev+5FU"))
  expect_close(found$estimate, with(theirs, surv[-(3:4)] - surv[3:4]))
  expect_close(
    found$std.error,
    with(theirs, sqrt(std.err[-(3:4)]^2 + std.err[3:4]^2))
  )
  expect_identical(class(tidy(found)), "data.frame")
  expect_output(print(found), "Difference in survival, against rx=Lev")
})

test_that("every fit with standard errors can be compared", {
  for (fitter in names(fitters)) {
    fit <- fit_with(fitter, Surv(time, status) ~ x, trial)
    own <- predict(fit, 20)$estimate
    expect_close(quietly(surv_compare(fit, 20))$estimate, own[2] - own[1])
    expect_gt(nrow(quietly(surv_compare(fit, contrast = "ratio"))), 10)
  }
})

test_that("quantiles and competing risks are compared row by row", {
  own <- quantile(steps, 0.3)$estimate
  found <- surv_compare(steps, type = "quantile", probs = 0.3, contrast = "r")
  expect_close(found$estimate, own[-1] / own[1])
  expect_identical(found$prob, c(0.3, 0.3))

  fit <- surv_incidence(Surv(futime, event) ~ sex, survival::transplant)
  for (fit in list(fit, surv_smooth(fit))) {
    own <- split(predict(fit, c(100, 300)), ~strata)
    found <- surv_compare(fit, c(100, 300))
    expect_identical(found$cause, own[[2]]$cause)
    expect_close(found$estimate, own[[2]]$estimate - own[[1]]$estimate)
    lost <- matrix(surv_rmst(fit, 300)$estimate, ncol = 2)
    expect_close(surv_compare(fit, 300, "rmst")$estimate, lost[, 2] - lost[, 1])
  }
  transplant <- survival::transplant
  cox <- survival::coxph(Surv(futime, event == "ltx") ~ sex, transplant)
  ratio <- surv_compare(fit, 100, "hazard", "ratio")
  expect_close(log(ratio$estimate[ratio$cause == "ltx"]), coef(cox), 0.1)
})

test_that("the hazard ratio is Cox's if constant, and follows a change", {
  withr::local_seed(1)
  arm <- rep(0:1, each = 3000)
  times <- c(0.3, 1, 1.5)
  constant <- Surv(rweibull(6000, 1.5, 1 + 0.5 * arm))
  found <- surv_compare(surv_smooth(constant ~ arm), times, "hazard", "ratio")
  expect_close(log(found$estimate), coef(survival::coxph(constant ~ arm)), 0.03)

  fit <- surv_smooth(Surv(rweibull(6000, 1.5 - 0.7 * arm)) ~ arm)
  found <- surv_compare(fit, times, "hazard", "ratio")
  expect_relative(found$estimate, 0.8 / 1.5 * times^-0.7, 0.1)
  back <- surv_compare(fit, times, "hazard", "ratio", reference = 2)
  expect_relative(back$conf.low, 1 / found$conf.high, 1e-6)
  band <- surv_compare(fit, times, "hazard", "ratio", band = "simultaneous")
  expect_true(all(band$conf.low < found$conf.low))
  beyond <- surv_compare(fit, 50, "hazard", "ratio")
  own <- predict(fit, 50, "hazard")$estimate
  expect_true(beyond$extrapolated)
  expect_close(beyond$estimate, own[2] / own[1])
})

test_that("under no effect, a hazard ratio's interval holds 1 early and late", {
  skip_on_cran()
  withr::local_seed(2)
  held <- replicate(150, {
    data <- transform(weibull_data(200), arm = 0:1)
    fit <- surv_smooth(Surv(time, status) ~ arm, data)
    surv_compare(fit, c(1.3, 7, 18), "hazard", "ratio")$p.value > 0.05
  })
  expect_gte(min(rowMeans(held)), 0.92)
})

test_that("what cannot be compared is refused", {
  formula <- Surv(time, status) ~ x
  expect_refusal(surv_compare(steps[1], 100), "one group")
  expect_refusal(surv_compare(steps, 100, reference = "Placebo"), "Placebo")
  expect_refusal(surv_compare(steps, 100, reference = 4), "`reference`")
  expect_refusal(surv_compare(steps, 100, "hazard"), "surv_smooth")
  expect_refusal(surv_compare(steps, 100, "quantile"), "`probs`")
  expect_refusal(surv_compare(steps, 100, "rmst", band = "sim"), "`band`")
  expect_refusal(surv_compare(surv_km(Surv(time, 0 * time) ~ x, aml)), "events")
  empty <- surv_km(formula, aml, weights = 1 * (x == "Maintained"))
  expect_refusal(surv_compare(empty, 10), "empty")

  eyes <- survival::retinopathy
  nested <- surv_km(Surv(futime, status) ~ type, eyes, id = id)
  errors <- predict(nested, 20)$std.error
  expect_close(surv_compare(nested, 20)$std.error, sqrt(sum(errors^2)))
})

test_that("a number is a position if it can be, with a warning if unclear", {
  data <- transform(lung, arm = 2 - sex, dose = 10 * sex)
  fit <- surv_km(Surv(time, status) ~ arm, data)
  reference <- function(fit, ...) format(surv_compare(fit, 365, ...)$reference)
  expect_silent(expect_identical(reference(fit), "arm=0"))
  expect_silent(expect_identical(reference(fit, reference = 0), "arm=0"))
  expect_silent(expect_identical(reference(fit, reference = 2), "arm=1"))
  expect_silent(expect_identical(reference(fit, reference = "1"), "arm=1"))
  expect_caution(first <- reference(fit, reference = 1), 'reference = "1"')
  expect_identical(first, "arm=0")
  smooth <- surv_smooth(survfit(Surv(time, status) ~ arm, data))
  expect_caution(reference(smooth, reference = 1), "read as a position")
  expect_caution(slud_tipping(fit, time = 365, arm = 1), 'arm = "1"')

  expect_silent(reference(update(fit, . ~ sex), reference = 2))
  expect_identical(reference(update(fit, . ~ dose), reference = 20), "dose=20")
  expect_identical(
    reference(update(fit, . ~ I(arm == 1)), reference = TRUE),
    "I(arm == 1)=TRUE"
  )
  expect_refusal(reference(fit, reference = 3), "or its position")
})
