printed <- function(x) paste(utils::capture.output(print(x)), collapse = " ")

test_that("a quantile past the data is called a guess", {
  fit <- surv_smooth(Surv(edrel, rel) ~ histol, survival::nwtco)
  expect_match(printed(fit), "median lies at a time.*histol=1.*guesses")
  expect_match(printed(summary(fit)), "A quartile lies at a time.*histol=1")
  within <- surv_smooth(Surv(time, status) ~ sex, lung)
  expect_false(grepl("guess", printed(summary(within))))
})

test_that("rows are records unless each is one subject", {
  formula <- Surv(time, status) ~ x
  expect_match(printed(surv_km(formula, aml)), " n +events")
  expect_match(printed(surv_turnbull(formula, aml, boot = 0)), " n +events")
  expect_match(printed(surv_km(formula, aml, rep(10, 23))), "records +events")
  expect_match(
    printed(surv_km(Surv(start, stop, event) ~ 1, survival::heart)),
    "records +events"
  )
})

test_that("the median is survfit's", {
  formula <- Surv(time, status) ~ x
  expect_close(
    median(surv_km(formula, aml))$estimate,
    quantile(survfit(formula, aml), 0.5)$quantile
  )
})

test_that("the heading says what the fit assumed", {
  formula <- Surv(time, status) ~ 1
  marked <- surv_slud(formula, aml, rho = 2, informative = time < 20)
  expect_output(print(marked), "`informative`: 2 of 5 censorings")
  smooth <- function(...) surv_smooth(formula, aml, ...)
  expect_match(heading(smooth())[1], "penalised spline")
  expect_length(heading(smooth()), 4)
  expect_output(print(smooth(rounding = "down")), "down to a multiple of 1\\.")
  expect_output(print(smooth(rounding = "up")), "up to a multiple of 1\\.")
  expect_output(print(smooth(tail = "cure")), "tail = \"cure\"")
  expect_output(print(smooth(background = 0.001)), "background hazard")
  heaped <- smooth()
  heaped$parts[[1]]$heaping <- 6
  expect_match(heading(heaped), "values about 6 apart;", all = FALSE)
  causes <- surv_incidence(formula, real_causes$mgus2)
  expect_output(print(surv_smooth(causes, tail = "level")), "spline.*\"level\"")
})

test_that("print() counts subjects, and says when events repeat", {
  printed <- function(fit) paste(capture.output(print(fit)), collapse = " ")
  infections <- Surv(tstart, tstop, status) ~ 1
  repeated <- surv_km(infections, survival::cgd, id = id)
  expect_match(
    printed(repeated),
    "records subjects.* 203 +128 .*repeated events"
  )
  expect_match(printed(quietly(surv_smooth(repeated))), "not those of survival")
  split <- printed(surv_km(
    Surv(start, stop, event) ~ 1,
    survival::heart,
    id = id
  ))
  expect_match(split, " 172 +103 ")
  expect_false(grepl("repeated", split))
})
