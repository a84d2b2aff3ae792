test_that("data can be piped into every fitter", {
  formula <- Surv(time, status) ~ x
  for (fitter in names(fitters)) {
    expect_identical(
      fit_with(fitter, trial, Surv(time, status) ~ x, subset = time > 5),
      fit_with(fitter, Surv(time, status) ~ x, trial, subset = time > 5)
    )
  }
  expect_identical(aml |> surv_km(formula), surv_km(formula, aml))
  expect_identical(
    aml |> surv_km(Surv(time, status), time),
    surv_km(Surv(time, status), aml, time)
  )
  expect_identical(
    aml |> surv_smooth(formula) |> update(. ~ 1) |> numbers(),
    numbers(surv_smooth(Surv(time, status) ~ 1, aml))
  )
  expect_identical(
    aml |> slud_bounds(formula, times = 20),
    slud_bounds(formula, aml, times = 20)
  )
  expect_refusal(aml |> surv_km("time"), "`formula` must be")
})

test_that("another package's argument is answered with ours", {
  formula <- Surv(time, status) ~ x
  fit <- surv_km(formula, aml)
  expect_refusal(surv_km(formula, aml, type = "fh2"), "stype = 2")
  expect_refusal(surv_km(formula, aml, conf.level = 0.9), "Use `conf.int`")
  expect_refusal(surv_hazard(formula, aml, b.cor = "left"), "Use `boundary`")
  expect_refusal(surv_hazard(formula, aml, id = x), "`surv_km\\(\\)` and")
  expect_refusal(quantile(fit, conf.int = FALSE), "always given")
  expect_refusal(summary(fit, data.frame = TRUE), "as.data.frame")
  expect_refusal(surv_rmst(fit, rmean = 30), "Use `tau`")
  expect_refusal(plot(fit, ggtheme = 1), "add a theme")
  expect_refusal(plot(fit, data = aml), "leave it out")
})

test_that("messages name the user's own variable", {
  data <- transform(aml, w = replace(time, 1, NA), lo = -time, hi = time)
  expect_refusal(
    surv_km(Surv(time) ~ 1, data, w, na.action = na.fail),
    "missing values in `weights = w`"
  )
  expect_refusal(surv_km(Surv(time) ~ 1, data, x), "`weights = x` must be")
  expect_refusal(surv_ecdf(Surv(time) ~ 1, data, followup = lo), "= lo`")
  expect_refusal(
    surv_smooth(Surv(lo, hi, type = "interval2") ~ 1, data),
    "`lo` has negative"
  )
  expect_refusal(
    surv_smooth(Surv(lo, status, type = "left") ~ 1, data),
    "`lo` has negative"
  )
  data$y <- Surv(data$lo)
  expect_refusal(surv_smooth(y ~ 1, data), "`y\\[, \"time\"\\]` has negative")
})

test_that("labels that differ only in Unicode form get a warning", {
  skip_if_not_installed("utf8")
  twins <- list(
    c("Z\u00fcrich", "Zu\u0308rich"),
    c("5 \u00b5g", "5 \u03bcg"),
    c("arm A", "arm\u00a0A"),
    c("A", "\ufeffA")
  )
  for (site in twins) {
    expect_caution(fit <- surv_km(Surv(1:2) ~ site), "Unicode form.*U\\+")
    expect_length(fit$strata, 2L)
  }
  site <- c("Z\u00fcrich", "Zurich")
  expect_silent(surv_km(Surv(1:2) ~ site))
})

test_that("long whole numbers stay apart, as labels and as subjects", {
  skip_if_not_installed("bit64")
  digits <- c("999999999999999", "1000000000000001", "1000000000000002")
  for (site in list(bit64::as.integer64(digits), as.double(digits))) {
    fit <- surv_km(Surv(1:3) ~ rev(site))
    expect_identical(fit$strata, paste0("rev(site)=", digits))
    expect_identical(fit$time, c(3, 2, 1))
  }
  id <- bit64::as.integer64(c("9007199254740992", "9007199254740993", NA))
  fit <- surv_km(Surv(1:3) ~ 1, id = id)
  expect_identical(c(fit$n, fit$n.id), c(2L, 2L))
})

test_that("a cluster() term is never taken for a group", {
  expect_refusal(
    surv_hazard(Surv(time, status) ~ cluster(inst), lung),
    "cannot allow for clusters"
  )
})

test_that("a fit made in a magrittr pipeline can be updated", {
  skip_if_not_installed("dplyr")
  `%>%` <- dplyr::`%>%`
  formula <- Surv(time, status) ~ x
  fit <- aml %>% surv_km(Surv(time, status) ~ 1)
  expect_identical(tidy(update(fit, . ~ x)), tidy(surv_km(formula, aml)))
  fit <- aml %>%
    subset(time > 9) %>%
    surv_km(formula, data = .) %>%
    update(stype = 2) %>%
    surv_smooth() %>%
    update(conf.int = 0.8)
  steps <- surv_km(formula, aml, subset = time > 9, stype = 2)
  expect_identical(tidy(fit), tidy(surv_smooth(steps, conf.int = 0.8)))
})

test_that("bad weights are named as the user wrote them", {
  fit <- function(w) surv_km(Surv(time) ~ 1, aml, w * time)
  expect_refusal(fit(-1), "`weights = w \\* time` must be finite")
  expect_refusal(fit(0), "`weights = w \\* time` are all zero")
})

test_that("a misspelt name in `subset` is the one that is blamed", {
  formula <- Surv(time, status) ~ 1
  expect_error(
    surv_km(formula, survival::lung, subset = sex == 1 & agee > 60),
    "'agee' not found",
    class = "saddlesurv_error"
  )
})

test_that("a continuous grouping variable draws one short warning", {
  formula <- Surv(time, status) ~ age
  for (fitter in c(surv_km, surv_smooth, surv_parametric, surv_test)) {
    warnings <- capture_warnings(fitter(formula, lung))
    expect_length(warnings, 1L)
    expect_match(warnings, "no regression: each value of `age`")
  }
  expect_silent(surv_test(formula, lung, trend = TRUE))
  expect_silent(surv_km(Surv(time, status) ~ factor(age), lung))
  expect_silent(surv_km(Surv(time, status) ~ inst, lung))
})

test_that("a blank cause is warned of, unless it is named as censoring", {
  status <- c("died", "", "left", "censored", "died", "left")
  for (cause in list(status, factor(status))) {
    formula <- Surv(1:6, cause) ~ 1
    expect_silent(surv_incidence(formula, censored = c("", "censored")))
    expect_caution(surv_incidence(formula, censored = "censored"), "blank")
  }
})
