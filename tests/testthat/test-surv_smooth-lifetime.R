us <- survival::survexp.us
women <- transform(
  survival::gbsg,
  time = rfstime / 365.25,
  age = age * 365.25,
  sex = "female",
  year = as.Date("1984-06-01") + 4 * pid %% 400
)
formula <- Surv(time, status) ~ hormon
with_table <- function(..., time.unit = "years") {
  eval.parent(as.call(c(
    quote(surv_smooth),
    match.call(expand.dots = FALSE)$...,
    background = quote(survival::survexp.us),
    time.unit = time.unit
  )))
}
years <- c(10, 17.3, 30, 45.5, 60)
falls <- function(survival) {
  survival <- matrix(survival, length(years))
  t(t(survival) / survival[1, ])
}
expected <- function(data) {
  falls(survival::survexp(~hormon, data, times = 365.25 * years)$surv)
}

test_that("the cured die as their own group's subjects would, in any unit", {
  for (unit in c("days", "months", "years")) {
    per_year <- 365.25 / unit_days[[unit]]
    data <- transform(women, time = time * per_year)
    fit <- with_table(formula, data, tail = "cure", time.unit = unit)
    survival <- predict(fit, years * per_year)$estimate
    expect_relative(falls(survival), expected(women), 0.01)
    expect_equal(predict(fit[2], 30 * per_year)$estimate, survival[8])
  }
  weeks <- transform(women, time = as.difftime(time * 52.18, units = "weeks"))
  fit <- surv_smooth(formula, weeks, background = us, tail = "cure")
  survival <- predict(fit, years * 52.18)$estimate
  expect_relative(falls(survival), expected(women), 0.01)
})

test_that("the subjects are those of the fit, with their weights", {
  women$w <- 1 + (women$age > 60 * 365.25) * 3
  women$time[1:40] <- NA
  rows <- subset(women, grade > 1 & !is.na(time))
  rows <- rows[rep(seq_len(nrow(rows)), rows$w), ]
  direct <- quietly(with_table(formula, women, w, grade > 1, tail = "cure"))
  steps <- surv_km(formula, women, w, grade > 1)
  for (fit in list(direct, quietly(with_table(steps, tail = "cure")))) {
    expect_relative(falls(predict(fit, years)$estimate), expected(rows), 0.01)
  }
  second <- quietly(with_table(steps[2], tail = "cure"))
  alone <- quietly(
    with_table(formula, women, w, grade > 1 & hormon == 1, tail = "cure")
  )
  expect_equal(predict(second, years), predict(alone, years))
  expect_refusal(with_table(steps, data = women[1:300, ]), "other subjects")
  others <- transform(women, time = time * 1.01)
  expect_refusal(with_table(steps, data = others), "other subjects")
  weeks <- transform(women, age = as.difftime(age / 7, units = "weeks"))
  expect_equal(
    quietly(with_table(formula, weeks, w, grade > 1))$backgrounds,
    direct$backgrounds
  )
  skip_if_not_installed("dbplyr")
  women$year <- format(women$year)
  skip_if_not_installed("RSQLite")
  connection <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  lazy <- dplyr::copy_to(connection, women, "women")
  map <- quote(list(year = as.Date(year)))
  fit <- quietly(with_table(formula, lazy, w, grade > 1, rmap = map))
  expect_equal(fit$backgrounds, direct$backgrounds)
})

test_that("a stored fit holds no subject's values", {
  size <- function(copies) {
    rows <- women[rep(1:686, copies), ]
    length(serialize(with_table(formula, rows)[["backgrounds"]], NULL))
  }
  expect_identical(size(3), size(1))
  plain <- surv_smooth(formula, women)
  added <- setdiff(names(with_table(formula, women)), names(plain))
  expect_identical(added, "backgrounds")
})

test_that("a background serves a named cause, and a parametric fit", {
  data <- transform(women, status = status * (1 + pid %% 2))
  steps <- surv_incidence(formula, data)
  fit <- with_table(steps, cause = 2, tail = "cure")
  table <- predict(fit, years, "survival")
  expect_relative(falls(table$estimate), expected(women), 0.01)
  hazard <- predict(fit, 30, "hazard")
  expect_identical(hazard$estimate > 0, hazard$cause == "2")
  expect_refusal(with_table(steps), "go together")

  plain <- surv_parametric(formula, women, dist = "lognormal")
  fit <- update(plain, background = us, time.unit = "years")
  expect_equal(predict(fit, c(1, 7)), predict(plain, c(1, 7)))
  floor <- predict(with_table(formula, women, tail = "cure"), years, "hazard")
  own <- predict(plain, years, "hazard")
  table <- predict(fit, years, "hazard")
  for (name in value_columns) {
    expect_close(table[[name]], pmax(own[[name]], floor$estimate))
  }
  grid <- seq(7.01, 60, 0.02)
  rise <- 0.02 * sum(predict(fit[1], grid, "hazard")$estimate)
  expect_close(diff(predict(fit[1], c(7, 60), "cumhaz")$estimate), rise, 1e-4)
  draws <- matrix(surv_draws(fit[1], years, "cumhaz", 2000, seed = 1)$value, 5)
  errors <- predict(fit[1], years, "cumhaz")$std.error
  expect_relative(errors, apply(draws, 1, sd), 0.1)
})

three <- surv_smooth(Surv(time, status) ~ grade, women)
waned <- update(three, waning = c(8, 12))

test_that("the log hazard ratio wanes in a line, in every draw", {
  times <- c(8, 9, 11, 12, 30)
  draws <- surv_draws(waned, times, "hazard", n = 300, seed = 1)$value
  for (values in list(draws, predict(waned, times, "hazard")$estimate)) {
    hazards <- array(values, c(5, length(values) / 15, 3))
    for (group in 2:3) {
      ratios <- log(cbind(hazards[, , group] / hazards[, , 1]))
      expect_close(ratios, outer(c(1, 0.75, 0.25, 0, 0), ratios[1, ]), 1e-9)
    }
  }
  for (reference in c("1", "2", "3")) {
    table <- surv_compare(waned, 12:13, "hazard", "ratio", reference)
    expect_close(unlist(table[value_columns]), 1)
  }
  hazard <- function(time) predict(waned[3], time, "hazard")$estimate
  rise <- integrate(hazard, 7.5, 12)
  ends <- predict(waned[3], c(7.5, 12), "cumhaz")$estimate
  expect_close(diff(ends), rise$value, 1e-5)
  expect_output(print(waned[2:3]), "against grade=1 wanes.*8 to 12")
})

test_that("results before waning are unchanged", {
  calls <- alist(
    predict(fit, c(1, 7)),
    predict(fit, c(1, 8), "hazard"),
    surv_rmst(fit, 7),
    surv_draws(fit, c(1, 7.9), n = 5, seed = 1),
    tidy(surv_compare(fit, 7)),
    tidy(surv_compare(fit, 7, reference = "3"))
  )
  for (call in calls) {
    expect_equal(eval(call, list(fit = waned)), eval(call, list(fit = three)))
  }
})

test_that("means and their contrasts are those of the waned draws", {
  middles <- seq(0.05, 30, 0.1)
  draws <- surv_draws(waned, middles, n = 4000, seed = 1)$value
  means <- 0.1 * colSums(array(draws, c(300, 4000, 3)))
  near <- function(table, values) {
    limits <- t(apply(values, 2, quantile, c(0.025, 0.975)))
    gaps <- abs(limits - cbind(table$conf.low, table$conf.high))
    expect_lt(max(gaps / (limits[, 2] - limits[, 1])), 0.05)
  }
  table <- quietly(surv_rmst(waned, 30))
  curves <- matrix(predict(waned, middles)$estimate, 300)
  expect_close(table$estimate, 0.1 * colSums(curves), 1e-4)
  near(table, means)
  for (k in 1:2) {
    table <- quietly(surv_compare(waned, 30, "rmst", reference = format(k)))
    near(table, means[, -k] - means[, k])
  }
  expect_equal(predict(waned[3], 20)$conf.low, predict(waned, 20)$conf.low[3])
  later <- predict(waned, 20, given = 12)$estimate
  expect_close(later, later[1])
  expect_close(surv_compare(waned, 20, given = 12)$estimate, 0)
  expect_caution(surv_smooth(waned), "use `update")
})

test_that("waning takes backgrounds, cures, causes and a sudden end", {
  cured <- with_table(formula, women, tail = "cure", waning = c(8, 8))
  hazards <- matrix(predict(cured, c(7.9, 8.1), "hazard")$estimate, 2)
  expect_identical(hazards[, 1] == hazards[, 2], c(FALSE, TRUE))
  none <- update(waned, tail = "cure")
  expect_close(predict(none, 10, "hazard")$conf.high, 0)
  data <- transform(women, status = status * (1 + pid %% 2))
  causes <- surv_smooth(surv_incidence(formula, data), waning = c(8, 12))
  draws <- surv_draws(causes, 13, "hazard", n = 20, seed = 1)
  expect_close(draws$value[1:40], draws$value[41:80])
  expect_refusal(update(three, waning = c(7, 12)), "followed to 7.2")
  expect_refusal(update(three, waning = c(12, 8)), "two finite times")
  expect_refusal(update(three, . ~ 1, waning = c(8, 9)), "two or more groups")
})

test_that("a background on the wrong scale is questioned", {
  life <- data.frame(time = 0:109, hazard = 365.25 * us[, "female", "1990"])
  fit_with_table <- function(x) surv_smooth(formula, women, background = x)
  expect_caution(fit_with_table(life), "infants")
  expect_caution(fit_with_table(life[-1:-50, ]), "starts at 50")
  cohort <- transform(life[-1:-50, ], time = time - 50)
  expect_silent(fit_with_table(cohort))
  days <- Surv(rfstime, status) ~ 1
  for (x in list(cohort, transform(cohort, hazard = hazard / 365), 0.02)) {
    expect_caution(surv_smooth(days, women, background = x), "out of scale")
  }
  expect_caution(with_table(formula, women, rmap = list(age = 50)), "365.25")
  expect_refusal(surv_smooth(formula, women, background = us), "time.unit")
  expect_refusal(with_table(days, women), "lasts 2659 years")
  expect_refusal(surv_smooth(formula, women, rmap = list()), "ratetable")
  expect_refusal(with_table(formula, women, rmap = list(old = 1)), "dimensions")
  for (column in alist(nodes, nodes / 2, women$nodes)) {
    call <- bquote(surv_smooth(formula, women, background = .(column)))
    expect_refusal(eval(call), "`rmap`")
  }
  women$age[1:3] <- NA
  expect_caution(with_table(formula, women), "missing in 3 row")
})

test_that("a function that ends works as the same table does", {
  rates <- 365.25 * us[as.character(60:100), "female", "2010"]
  mean_with <- function(x) {
    fit <- surv_smooth(formula, women, background = x, tail = "cure")
    surv_rmst(fit, Inf)$estimate
  }
  table <- mean_with(data.frame(time = 0:40, hazard = rates))
  expect_close(mean_with(function(t) rates[floor(t) + 1]), table, 1e-6)
  expect_close(mean_with(function(t) cbind(rates)[t + 1, 1]), table, 1e-6)
})

test_that("a guessed mean and an early discount are questioned", {
  fit <- surv_smooth(Surv(time, status) ~ x, aml)
  expect_caution(surv_rmst(fit, Inf), "x=Maintained.*%.*background")
  expect_silent(surv_rmst(fit, 200))
  ages <- Surv(age, age + futime / 12, death) ~ 1
  steps <- surv_km(ages, survival::mgus2, start.time = 60)
  expect_caution(surv_rmst(steps, 90, discount = 0.03), "from = 60")
  expect_silent(surv_rmst(steps, 90, from = 60, discount = 0.03))
})

test_that("waning goes towards the reference, wherever it stands", {
  rows <- transform(colon_deaths, text = as.character(rx))
  ends <- c(3400, 4000)
  first <- surv_smooth(Surv(time, status) ~ rx, rows, waning = ends)
  named <- update(first, . ~ text, reference = "Obs")
  gain <- function(fit) surv_compare(fit, 8000, "rmst", reference = "Obs")
  expect_close(gain(named)$estimate, gain(first)$estimate, 1e-6)
  expect_relative(gain(named)$std.error, gain(first)$std.error, 0.05)
  draws <- surv_draws(named, 5000, "hazard", n = 5, seed = 1)
  expect_close(draws$value, rep(draws$value[11:15], 3))
  expect_output(print(named), "against text=Obs")
  expect_refusal(update(named, waning = NULL), "only to `waning`")
})
