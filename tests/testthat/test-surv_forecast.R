formula <- Surv(time, status) ~ 1

# A trial that took in `n` subjects over one unit of time, cut at the end of it.
interim <- function(n, rates = 1, dropout = 0, seed = 1) {
  withr::local_seed(seed)
  rows <- data.frame(arm = seq_along(rates), entry = stats::runif(n))
  event <- stats::rexp(n, rates)
  lost <- stats::rexp(n) / dropout
  rows$time <- pmin(event, lost, 1 - rows$entry)
  cbind(rows, status = rows$time == event, on = rows$time == 1 - rows$entry)
}

test_that("the totals are those of futures simulated from the draws", {
  rows <- interim(400, c(1, 0.4), dropout = 0.3)
  arms <- Surv(time, status) ~ arm
  accrual <- seq(0, 0.5, length.out = 100)
  grid <- seq(0, 2, 0.01)
  fit <- surv_smooth(arms, rows)
  draws <- surv_draws(fit, grid, "cumhaz", n = 2000, seed = 1)
  cumhaz <- array(draws$value, c(length(grid), 2000, 2))
  withr::local_seed(1)
  totals <- vapply(1:2000, FUN.VALUE = 0, function(run) {
    joining <- sample(2, 100, TRUE)
    sum(
      rows$status,
      vapply(1:2, FUN.VALUE = 0, function(k) {
        own <- rows[rows$arm == k, ]
        from <- c(own$time[own$on], rep(0, sum(joining == k)))
        wait <- 0.8 - c(rep(0, sum(own$on)), accrual[joining == k])
        rate <- rgamma(1, sum(!own$status & !own$on), sum(own$time))
        at <- approxfun(grid, cumhaz[, run, k])
        to <- from + pmin(wait, rexp(length(from), rate))
        sum(rexp(length(from)) < at(to) - at(from))
      })
    )
  })
  ours <- surv_forecast(
    arms,
    rows,
    ongoing = on,
    times = 0.8,
    accrual = accrual
  )
  expect_named(ours, c("time", value_columns))
  expect_close(unlist(ours[-1]), quantile(totals, c(0.5, 0.025, 0.975)), 0.015)
})

test_that("waits and totals are one distribution, with no random numbers", {
  rows <- interim(200, dropout = 0.1)
  forecast <- function(...) surv_forecast(formula, rows, ongoing = on, ...)
  seen <- sum(rows$status)
  seed <- withr::with_seed(1, {
    waits <- forecast(events = c(seen, seen + 1, seen + 40))
    .Random.seed
  })
  expect_identical(seed, withr::with_seed(1, .Random.seed))
  expect_named(waits, c("events", value_columns))
  expect_close(unlist(waits[1, -1]), 0)
  for (row in 2:3) {
    at <- unlist(waits[row, -1])
    totals <- function(by) {
      diag(as.matrix(forecast(times = at * by)[c(2, 4, 3)]))
    }
    expect_close(totals(1.002), waits$events[row])
    expect_close(totals(0.998), waits$events[row] - 1)
  }
  expect_close(unlist(forecast(times = 0)[-1]), seen)
})

test_that("a large exponential trial has the closed form", {
  rows <- interim(1e5, dropout = 0.25)
  chance <- 0.8 * (1 - exp(-1.25 * 0.2))
  ours <- surv_forecast(formula, rows, ongoing = on, times = 0.2)
  expect_relative(ours$estimate - sum(rows$status), sum(rows$on) * chance, 0.02)
})

test_that("a total that may never be reached says so, with its probability", {
  rows <- interim(100, dropout = 0.5)
  most <- sum(rows$status | rows$on)
  forecast <- function(...) surv_forecast(formula, rows, ongoing = on, ...)
  expect_caution(
    open <- forecast(events = most + c(-15, 1)),
    "never be reached"
  )
  expect_identical(open$conf.high, c(Inf, Inf))
  never <- attr(open, "never")
  expect_true(never[[1]] > 0.025 && never[[1]] < 0.975 && never[[2]] == 1)
  expect_output(print(open[2, ]), paste("is 1 for", most + 1))
  expect_true(
    forecast(events = most + 1, accrual = rep(0, 200))$conf.high < Inf
  )
  expect_identical(forecast(times = Inf, tail = "cure")$conf.high < most, TRUE)

  complete <- surv_forecast(formula, rows, ongoing = !status, events = 100)
  expect_lt(attr(complete, "never"), 0.001)
  ended <- surv_forecast(formula, rows, ongoing = on & FALSE, times = 1)
  expect_close(unlist(ended[-1]), sum(rows$status))
})

test_that("dates, units and frequencies change nothing else", {
  rows <- transform(interim(150), time = 24 * time, w = 1:2)
  cut <- as.Date("2024-06-30")
  rows$entered <- cut - round((1 - rows$entry) * 730.5)
  plain <- surv_forecast(
    formula,
    rows,
    ongoing = on,
    events = 90,
    accrual = 0:2 * 48
  )
  dated <- surv_forecast(
    formula,
    rows,
    ongoing = on,
    events = 90,
    accrual = cut + 0:2 * 1461,
    cut = cut,
    time.unit = "months",
    entry = entered
  )
  expect_identical(dated$conf.high, cut + round(plain$conf.high * 30.4375))
  expect_output(print(dated), "On 2024-06-30")
  for (page in both_pages(dated)) {
    expect_true(all(c("Date", "Total events") %in% page$text))
    expect_match(page$text, "2024", all = FALSE)
  }
  history <- forecast_scene(dated, new.env())$parts$line
  expect_close(range(history$estimate), c(0, sum(rows$status)))
  for (page in both_pages(plain)) {
    expect_true("Time from the data cut" %in% page$text)
  }
  expect_equal(
    tidy(surv_forecast(formula, rows, w, ongoing = on, events = 150)),
    tidy(surv_forecast(
      formula,
      rows[rep(1:150, rows$w), ],
      ongoing = on,
      events = 150
    )),
    tolerance = 0.002
  )
})

test_that("waning and a rate table go to the curve", {
  rows <- transform(interim(200, c(2, 0.3)), age = 36000, year = Sys.Date())
  total <- function(...) {
    surv_forecast(
      Surv(time, status) ~ arm,
      rows,
      ongoing = on,
      times = 3,
      ...
    )$estimate
  }
  expect_gt(total(waning = c(1, 1.1)), total() + 10)
  expect_lt(total(waning = c(1, 1.1), reference = 2), total())
  floored <- total(
    tail = "cure",
    background = survival::survexp.us,
    rmap = list(sex = "male"),
    time.unit = "years"
  )
  expect_gt(floored, total(tail = "cure") + 20)
})

test_that("bad input is refused", {
  rows <- interim(50)
  forecast <- function(...) surv_forecast(formula, rows, ...)
  expect_refusal(forecast(events = 40), "`ongoing`")
  expect_refusal(forecast(ongoing = time), "status == 0")
  expect_refusal(forecast(ongoing = on, times = Sys.time()), "as.Date")
  expect_refusal(forecast(ongoing = !on), "still waiting")
  expect_caution(forecast(ongoing = replace(on, 1, NA)), "do not count")
  today <- as.Date("2024-06-30")
  rows$entered <- today - round(30 - 30 * rows$entry)
  dated <- function(unit) {
    forecast(
      ongoing = on,
      entry = entered,
      cut = today,
      time.unit = unit
    )
  }
  expect_caution(dated("days"), "long before the cut")
  expect_refusal(dated("years"), "after the `cut`")
  expect_refusal(forecast(ongoing = time), "TRUE or FALSE")
  expect_refusal(forecast(ongoing = on, events = 40.5), "whole numbers")
  expect_refusal(
    forecast(ongoing = on, events = 40, times = 1),
    "one of the two"
  )
  expect_refusal(forecast(ongoing = on, times = -1), "before the cut")
  expect_refusal(forecast(ongoing = on, accrual = NA), "`accrual`")
  expect_refusal(forecast(ongoing = on, times = Sys.Date()), "`cut`")
  expect_refusal(forecast(ongoing = on, cut = Sys.Date()), "`time.unit")
  expect_refusal(forecast(ongoing = on, cut = "2024-01-01"), "one date")
  expect_refusal(forecast(ongoing = on, weights = time), "whole numbers")
  expect_refusal(forecast(ongoing = on, cluster = arm), "takes no `cluster`")
  expect_refusal(forecast(ongoing = on, event = 40), "Did you mean `events`")
  expect_refusal(quietly(forecast(ongoing = on, method = "sad")), "default")
  expect_refusal(quietly(forecast(ongoing = on, subset = on)), "no events")
})
