# Where each subject stands in a rate table.

rates <- survival::survexp.us
cohort <- withr::with_seed(
  1,
  data.frame(
    id = 1:200,
    age = runif(200, 20, 40),
    sex = "male",
    year = as.Date("2000-01-01"),
    time = pmin(rexp(200, 0.02), 10)
  )
)
cohort$status <- cohort$time < 10
cured <- function(...) {
  surv_smooth(..., tail = "cure", background = rates, time.unit = "years")
}
hazard <- function(fit, time) predict(fit, time, "hazard")$estimate

test_that("an age that is counted twice, or in months, draws a warning", {
  ages <- Surv(age, age + time, status) ~ 1
  expect_caution(cured(ages, cohort, rmap = list(age = age * 365.25)), "twice")
  born <- cured(
    ages,
    cohort,
    rmap = list(age = 0, year = as.Date("1930-01-01"))
  )
  expect_relative(
    hazard(born, 70.5),
    365.25 * rates["70", "male", "2000"],
    0.001
  )
  followed <- Surv(time, status) ~ 1
  expect_caution(cured(followed, cohort, rmap = list(age = age * 12)), "months")
  infants <- transform(cohort, age = as.difftime(age, units = "weeks"))
  expect_silent(cured(followed, infants))
})

test_that("a subject's earliest row counts, however the rows are listed", {
  rows <- survival::survSplit(Surv(time, status) ~ ., cohort, cut = c(4, 8))
  rows <- transform(rows, age = 365.25 * (age + tstart))[
    rev(seq_len(nrow(rows))),
  ]
  split <- cured(Surv(tstart, time, status) ~ 1, rows, id = id)
  whole <- cured(
    Surv(time, status) ~ 1,
    cohort,
    rmap = list(age = age * 365.25)
  )
  expect_relative(hazard(split, 30.5), hazard(whole, 30.5), 1e-8)
})

test_that("one heavy weight counts in full", {
  rows <- transform(cohort, age = 365.25 * replace(age, 1, 85))
  rows$w <- c(150.5, 1.5 + 1:199 * 1e-7)
  alive <- function(years) {
    rows$until <- years * 365.25
    sum(rows$w * survival::survexp(until ~ 1, rows, method = "individual.s"))
  }
  found <- predict(cured(Surv(time, status) ~ 1, rows, w), c(10, 30))$estimate
  expect_close(found[2] / found[1], alive(30) / alive(10), 0.002)
})

test_that("one curve of a survfit finds its subjects, and Cox's is refused", {
  rows <- transform(lung, year = as.Date("1990-01-01"))
  smooth <- function(x) {
    surv_smooth(
      x,
      tail = "cure",
      background = survival::survexp.us,
      rmap = list(age = age * 365.25),
      time.unit = "days"
    )
  }
  both <- survival::survfit(Surv(time, status) ~ sex, rows)
  ratio <- function(fit) {
    curve <- suppressWarnings(predict(fit, c(2000, 6000)))$estimate
    curve[2] / curve[1]
  }
  expect_equal(ratio(smooth(both[2])), ratio(smooth(both)[2]), tolerance = 1e-6)
  model <- survival::coxph(Surv(time, status) ~ age, rows)
  expect_refusal(smooth(survival::survfit(model)), "as a function of time")
})
