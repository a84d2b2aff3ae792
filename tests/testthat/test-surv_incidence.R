# Compares a fit with a multi-state `survfit` object, at the fit's own times.
expect_survfit_states <- function(fit, theirs) {
  ours <- as_survfit(fit)
  key <- function(x) paste(rep(seq_along(x$n), x$strata %||% 1), x$time)
  rows <- match(key(ours), key(theirs))
  expect_identical(ours$states, theirs$states)
  # survival 3.5 has no `std.chaz`.
  for (name in intersect(c("pstate", "cumhaz", "std.chaz"), names(theirs))) {
    expect_close(ours[[name]], theirs[[name]][rows, ], 1e-9, label = name)
  }
  expect_close(ours$std.err, theirs$std.err[rows, ], 1e-9)
  inside <- ours$pstate > 0 & ours$std.err > 0
  for (name in c("lower", "upper")) {
    limits <- array(theirs[[name]], dim(theirs$pstate))[rows, ]
    expect_close(ours[[name]][inside], limits[inside], 1e-8, label = name)
  }
}

test_that("estimates and standard errors are survfit's on real data", {
  for (data in real_causes) {
    for (right in list(1, quote(group), quote(group + block))) {
      formula <- eval(bquote(Surv(time, status) ~ .(right)))
      fit <- surv_incidence(formula, data)
      expect_survfit_states(fit, survfit(formula, data))
    }
  }
  fit <- surv_incidence(Surv(time, status) ~ 1, real_causes$mgus2)
  expect_identical(round(predict(fit, 360)$estimate[1], 2), 0.13)
})

test_that("they are survfit's with ties, weights, delayed entry and id", {
  withr::local_seed(1)
  for (case in 1:12) {
    data <- random_causes(sample(c(12, 40, 200), 1), sample(2:4, 1))
    type <- sample(c("log", "log-log", "plain", "logit"), 1)
    data$entry[1:2] <- 0
    split <- survival::survSplit(
      Surv(entry, time, status) ~ .,
      data,
      cut = c(2, 4.5)
    )
    levels(split$status) <- levels(data$status)
    for (call in alist(
      f(Surv(time, status) ~ 1, data),
      f(Surv(time, status) ~ group, data, conf.type = type),
      f(Surv(time, status) ~ group, data, weights = weight),
      f(Surv(time, status) ~ 1, data, start.time = 2),
      f(Surv(entry, time, status) ~ 1, data, id = id),
      f(Surv(entry, time, status) ~ group, data, id = id, weights = weight),
      f(Surv(entry, time, status) ~ 1, split, id = id, weights = weight)
    )) {
      expect_survfit_states(
        quietly(eval(call, list(f = surv_incidence))),
        eval(call, list(f = quiet_survfit))
      )
    }
  }
})

test_that("whole weights are frequencies, unless `robust` says otherwise", {
  withr::local_seed(2)
  data <- random_causes(60)
  copies <- data[rep(1:60, data$count), ]
  formulas <- c(Surv(time, status) ~ group, Surv(entry, time, status) ~ 1)
  for (formula in formulas) {
    weighted <- surv_incidence(formula, data, weights = count)
    repeated <- surv_incidence(formula, copies)
    for (type in c("cdf", "cumhaz", "survival")) {
      expect_equal(tidy(weighted, type = type), tidy(repeated, type = type))
    }
    expect_equal(surv_rmst(weighted, 5), surv_rmst(repeated, 5))
  }
  expect_survfit_states(
    surv_incidence(Surv(time, status) ~ 1, data, count, robust = TRUE),
    survfit(Surv(time, status) ~ 1, data, count)
  )
})

test_that("errors are the jackknife's for weights that change, and gaps", {
  withr::local_seed(3)
  data <- random_causes(25, 2)
  later <- transform(data, entry = time + id %% 2, time = time + 4, count = 2)
  rows <- rbind(transform(data, status = factor(0, 0:2)), later)
  fit_to <- function(w, ...) {
    surv_incidence(Surv(entry, time, status) ~ 1, rows, w, id = id, ...)
  }
  for (table in list(
    function(fit) predict(fit, c(6, 9), extend = TRUE),
    function(fit) predict(fit, c(6, 9), "cumhaz", extend = TRUE),
    function(fit) surv_rmst(fit, c(7, 30), from = 5.5, discount = 0.1)
  )) {
    estimate <- function(w) table(fit_to(w))$estimate
    expect_close(
      table(fit_to(rows$count))$std.error,
      numerical_jackknife(estimate, rows$count, rows$id),
      1e-7
    )
  }
})

test_that("clusters give survfit's standard errors, however they are given", {
  data <- survival::transplant
  formula <- Surv(futime, event) ~ abo
  fit <- quietly(surv_incidence(formula, data, cluster = year))
  # Before version 3.7, a multi-state `survfit()` mistakes the clusters.
  if (utils::packageVersion("survival") >= "3.7") {
    expect_survfit_states(fit, survfit(formula, data, cluster = year))
  }
  clustered <- Surv(futime, event) ~ abo + cluster(year)
  term <- quietly(surv_incidence(clustered, data))
  expect_identical(tidy(term), tidy(fit))
  expect_refusal(update(term, cluster = sex), "more than once")
  expect_caution(ignored <- update(fit, robust = FALSE), "year` is ignored")
  expect_identical(tidy(ignored), tidy(surv_incidence(formula, data)))
})

test_that("errors are the jackknife's, summed by cluster", {
  withr::local_seed(6)
  data <- transform(random_causes(60, 2), centre = sample(7, 60, TRUE))
  data$entry[1:20] <- 0
  # The first cut is at no row of the risk table, and the weights change at it.
  cuts <- c(2.5, 4)
  rows <- survival::survSplit(Surv(entry, time, status) ~ ., data, cut = cuts)
  levels(rows$status) <- levels(data$status)
  rows$weight <- rows$weight + (rows$entry == 2.5)
  times <- stats::quantile(data$time, c(0.3, 0.7), names = FALSE)
  tables <- function(fit) {
    types <- c("cdf", "survival", "cumhaz")
    at <- lapply(types, function(type) predict(fit, times, type, extend = TRUE))
    lost <- surv_rmst(fit, times, from = 1, discount = 0.1)
    do.call(rbind, lapply(c(at, list(lost)), `[`, c("estimate", "std.error")))
  }
  expect_jackknife <- function(formula, data, weights, ...) {
    fit_to <- function(w) {
      data$w <- w
      quietly(surv_incidence(formula, data, w, id = id, cluster = centre, ...))
    }
    estimate <- function(w) tables(fit_to(w))$estimate
    expect_close(
      tables(fit_to(weights))$std.error,
      numerical_jackknife(estimate, weights, data$centre),
      1e-7
    )
  }
  expect_jackknife(Surv(time, status) ~ 1, data, rep(1, 60))
  expect_jackknife(Surv(time, status) ~ group, data, data$count)
  expect_jackknife(Surv(time, status) ~ 1, data, data$weight, start.time = 1)
  expect_jackknife(Surv(entry, time, status) ~ group, data, data$weight)
  expect_jackknife(Surv(entry, time, status) ~ 1, rows, rows$weight)
  formula <- Surv(entry, time, status) ~ cluster(centre)
  expect_identical(quietly(surv_incidence(formula, rows, id = id))$n.id, 60L)
})

test_that("a lone cluster has no variance, and clusters of one row add none", {
  withr::local_seed(7)
  data <- cbind(level_causes(2000), weight = stats::runif(2000), row = 1:2000)
  formula <- Surv(time, status) ~ 1
  lone <- quietly(surv_incidence(formula, data, weight, cluster = group))
  single <- surv_incidence(formula, data, cluster = row)
  plain <- surv_incidence(formula, data)
  for (type in c("cdf", "survival", "cumhaz")) {
    # Rounding error is all that is left of the variance.
    variance <- tidy(lone, type = type)$std.error^2
    expect_close(variance, 0, 1e-8)
    expect_equal(tidy(single, type = type), tidy(plain, type = type))
  }
})

test_that("a single cause is Kaplan-Meier, and the states add up to 1", {
  fit <- surv_incidence(Surv(time, status) ~ x, aml)
  km <- surv_km(Surv(time, status) ~ x, aml)
  times <- c(0, 9, 30, 44)
  expected <- predict(km, times, "cdf")
  expect_close(unlist(predict(fit, times)[4:5]), unlist(expected[3:4]))
  expect_close(surv_rmst(fit, 40)$estimate, 40 - surv_rmst(km, 40)$estimate)
  expect_close(surv_rmst(fit, 40)$std.error, surv_rmst(km, 40)$std.error)
  for (data in real_causes) {
    states <- as_survfit(surv_incidence(Surv(time, status) ~ group, data))
    expect_close(rowSums(states$pstate), 1, 1e-13)
  }
})

test_that("near-ties go to the right cause, on any number of threads", {
  withr::local_seed(4)
  data <- level_causes(2e5)
  data$time <- round(data$time, 3)
  exact <- surv_incidence(Surv(time, status) ~ group, data, weights = group)
  data$time <- data$time * (1 + sample(-2:2, 2e5, TRUE) * 1e-15)
  for (threads in 1:2) {
    withr::local_options(saddlesurv.threads = threads)
    fit <- surv_incidence(Surv(time, status) ~ 1, data)
    expect_identical(fit$by.cause, exact$by.cause)
  }
})

test_that("the level that means censoring is evident, or is asked for", {
  data <- real_causes$transplant
  expected <- predict(surv_incidence(Surv(time, status) ~ 1, data), 200)
  same <- function(fit) expect_identical(predict(fit, 200)[-2], expected[-2])
  data$text <- as.character(data$status)
  data$last <- factor(data$text, levels(data$status)[c(2:4, 1)])
  data$code <- as.integer(data$status)
  data$alive <- sub("censored", "alive", data$text)
  data$two <- replace(data$alive, which(data$alive == "alive")[1:9], "lost")
  same(surv_incidence(Surv(time, text) ~ 1, data))
  same(surv_incidence(Surv(time, last) ~ 1, data))
  same(surv_incidence(Surv(time, code - 1) ~ 1, data))
  same(surv_incidence(Surv(time, code - 1, type = "mstate") ~ 1, data))
  same(surv_incidence(Surv(time + 1, status, origin = 1) ~ 1, data))
  same(surv_incidence(Surv(time, code) ~ 1, data, censored = 1))
  same(surv_incidence(Surv(time, two) ~ 1, data, censored = c("lost", "alive")))
  ready <- Surv(data$time, data$last)
  same(surv_incidence(ready))
  expect_output(print(surv_incidence(ready)), "is status \"censored\"")

  expect_refusal(surv_incidence(Surv(time, code) ~ 1, data), "censored = \"1\"")
  expect_refusal(surv_incidence(Surv(time, status) ~ 1, lung), "not clear")
  expect_refusal(surv_incidence(Surv(time, alive) ~ 1, data), "= \"alive\"")
  expect_refusal(surv_incidence(Surv(1:3, c("0", "cens", "a"))), "not clear")
  expect_refusal(surv_incidence(ready, censored = "cens"), "among the values")
  expect_refusal(surv_incidence(ready, censored = data$text), "no cause")
  expect_refusal(surv_incidence(Surv(1:102, 0:101)), "limit of 100")
  expect_refusal(surv_incidence(Surv(1:3, c(0, 1, 2.5))), "codes")
  expect_caution(surv_incidence(Surv(1:3, c("0", "a", "A"))), "only in case")
  nobody <- surv_incidence(Surv(1:4, c(1, 2, 2, 2)), censored = character())
  expect_close(predict(nobody, 9)$estimate, c(0.25, 0.75))
})

test_that("missing rows are dropped, and subjects have one first event", {
  status <- addNA(factor(c(1, NA, 2, 0, 1)))
  fit <- surv_incidence(Surv(c(1:4, NA), status))
  expect_output(print(fit), "2 observations deleted")
  expect_identical(fit$causes, c("1", "2"))
  expect_refusal(
    surv_incidence(Surv(time, status * etype) ~ 1, survival::colon, id = id),
    "overlap"
  )
  expect_refusal(
    surv_incidence(Surv(0:2, 1:3, c(1, 2, 0)), id = c(7, 7, 8)),
    "`id` 7 go on after an event"
  )
  expect_refusal(surv_incidence(Surv(-1:1, 0:2)), "negative")
})

test_that("an early event among very few at risk gets a warning", {
  response <- Surv(c(1, 5, 5, 5, 5), c(2, 6, 7, 8, 9), factor(c(1, 2, 0, 1, 2)))
  expect_caution(surv_incidence(response), "time 2.*`surv_incidence\\(\\)`")
  expect_silent(surv_incidence(response, start.time = 5))
})

test_that("single-event fitters point here first, and say what is lost", {
  data <- transform(real_causes$pbc, .seen = time, code = survival::pbc$status)
  advice <- "`surv_incidence\\(\\)`.*as censoring.*overstates"
  for (fitter in names(fitters)) {
    expect_refusal(fit_with(fitter, Surv(time, status) ~ 1, data), advice)
    expect_refusal(fit_with(fitter, Surv(time, code) ~ 1, data), advice)
  }
  ready <- Surv(data$time, data$status)
  expect_refusal(surv_km(ready), advice)
  expect_refusal(surv_km(Surv(time, code, origin = 1) ~ 1, data), advice)
  expect_refusal(surv_km(identity(Surv(time, code)) ~ 1, data), advice)
})

test_that("a lazy table gives the fit of its rows", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  withr::local_seed(5)
  data <- transform(random_causes(300), status = as.character(status))
  data$weight <- round(data$weight, 0) + 0.5
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(connection))
  table <- dplyr::copy_to(connection, data, "causes")
  for (call in alist(
    surv_incidence(Surv(time, status) ~ group, rows, subset = block > 1),
    surv_incidence(Surv(entry, time, status) ~ 1, rows, weights = count),
    surv_incidence(Surv(time, status) ~ 1, rows, weights = weight),
    surv_incidence(Surv(time, status) ~ group, rows, cluster = block),
    surv_incidence(Surv(time, status) ~ cluster(block), rows, weights = count)
  )) {
    fits <- lapply(list(table, data), function(x) {
      quietly(eval(call, list(rows = x)))
    })
    expect_equal(tidy(fits[[1]]), tidy(fits[[2]]))
    expect_equal(surv_rmst(fits[[1]], 4), surv_rmst(fits[[2]], 4))
    expect_identical(nobs(fits[[1]]), nobs(fits[[2]]))
  }
})
