strata <- survival::strata
deaths <- subset(survival::colon, etype == 2)

expect_survdiff <- function(formula, data, rho = 0) {
  ours <- surv_test(formula, data, rho = rho)
  theirs <- survival::survdiff(formula, data, rho = rho)
  expect_close(ours$statistic, theirs$chisq, 1e-9)
  expect_relative(ours$p.value, theirs$pvalue, 1e-9)
  expect_close(ours$observed, rowSums(cbind(theirs$obs)), 1e-9)
  expect_close(ours$expected, rowSums(cbind(theirs$exp)), 1e-9)
  expect_close(ours$var, theirs$var, 1e-9)
  expect_equal(ours$n, c(theirs$n))
}

# The Cox model at a coefficient of zero, where its score tests are made.
null_cox <- function(...) {
  call <- match.call()
  call[[1]] <- quote(survival::coxph)
  call$iter.max <- 0
  suppressWarnings(eval.parent(call))
}

# The larger samples of `random_data()`, in which every group has events.
random_samples <- Filter(
  function(d) nrow(d) >= 30 && all(table(d$g, d$status) > 2),
  lapply(1:90, random_data)
)

numbers_of <- function(test) {
  test[c("statistic", "parameter", "p.value", "observed", "expected", "var")]
}

test_that("the normal test is survdiff's on real data", {
  for (rho in c(0, 1, 0.5, -0.5)) {
    expect_survdiff(Surv(time, status) ~ x, aml, rho)
    expect_survdiff(Surv(time, status) ~ ph.ecog, lung, rho)
    expect_survdiff(Surv(time, status) ~ sex + strata(inst), lung, rho)
    expect_survdiff(Surv(time, status) ~ rx + sex, deaths, rho)
    expect_survdiff(Surv(time, status) ~ strata(sex, node4) + rx, deaths, rho)
  }
  expect_survdiff(Surv(futime, death) ~ flc.grp, survival::flchain)
  expect_survdiff(
    Surv(time, status) ~ trt + strata(celltype) + strata(prior),
    survival::veteran
  )
  # An unused level is no group.
  expect_survdiff(Surv(time, status) ~ rx, subset(deaths, rx != "Lev"))
})

test_that("the normal test is survdiff's on random data", {
  expect_gt(length(random_samples), 8)
  for (d in random_samples) {
    expect_survdiff(Surv(time, status) ~ g, d)
    expect_survdiff(Surv(time - 3, status) ~ g + strata(h), d, rho = 1)
  }
})

test_that("large samples, which are summed in stretches, give the same test", {
  withr::local_seed(1)
  n <- 60000
  d <- data.frame(
    time = ceiling(rexp(n, 1 / 3000)),
    status = rbinom(n, 1, 0.7),
    g = factor(sample(3, n, TRUE)),
    h = runif(n) < 0.2,
    id = seq_len(n),
    w = sample(c(0.3, 1.1, 2.5), n, TRUE)
  )
  for (rho in 0:1) {
    expect_survdiff(Surv(time, status) ~ g + strata(h), d, rho)
    expect_survdiff(Surv(time, status) ~ h, d, rho)
    # One time holds more rows than a stretch.
    expect_survdiff(Surv(pmin(time, 2000), status) ~ h, d, rho)
  }
  # The third group is empty for a while.
  d <- subset(d, g != 3 | time < 1000 | time > 2000)
  d$start <- pmax(floor(runif(nrow(d)) * d$time), 2000 * (d$time > 2000))
  formula <- Surv(start, time, status) ~ g
  times <- sort(unique(d$time))
  before <- function(x, w) {
    c(0, cumsum(w[order(x)]))[findInterval(times - 0.5, sort(x)) + 1]
  }
  at_risk <- sapply(split(d, d$g), function(own) {
    before(own$start, own$w) - before(own$time, own$w)
  })
  events <- c(rowsum(d$w * d$status, d$time))
  expect_relative(
    surv_test(formula, d, weights = w, family = "gehan")$expected,
    colSums(events * at_risk),
    1e-9
  )
  expect_relative(
    surv_test(formula, d, weights = w)$statistic,
    null_cox(formula, d, weights = w, ties = "breslow", id = id)$rscore,
    1e-8
  )
})

test_that("a group that is never at risk takes no degree of freedom", {
  d <- rbind(aml, data.frame(time = 1, status = 0, x = "Early"))
  expect_survdiff(Surv(time, status) ~ x, d)
  expect_equal(surv_test(Surv(time, status) ~ x, d)$parameter, c(df = 1))
})

test_that("groups that meet only within their strata add their tests", {
  d <- transform(lung, old = age > 62)
  apart <- vapply(
    split(d, d$old),
    function(part) survival::survdiff(Surv(time, status) ~ sex, part)$chisq,
    0
  )
  test <- surv_test(Surv(time, status) ~ sex + old + strata(old), d)
  expect_close(c(test$statistic, test$parameter), c(sum(apart), 2))
})

test_that("Fleming-Harrington weights give the sum of the plain scores", {
  d <- transform(lung, status = status - 1)
  test <- surv_test(Surv(time, status) ~ sex, d, rho = 0.5, gamma = 2)
  scores <- plain_scores(d$time, d$status, 0.5, 2)
  expect_close(test$score, tapply(scores, d$sex, sum))
  # With no ties, the variance is that of a time-dependent Cox term.
  d <- withr::with_seed(1, two_arms(c(30, 20), 2))
  steps <- survfit(Surv(time, status) ~ 1, d)
  failed <- stats::stepfun(steps$time, c(0, 1 - steps$surv), right = TRUE)
  cox <- null_cox(
    Surv(time, status) ~ tt(arm),
    data = d,
    tt = function(x, t, ...) x * failed(t)
  )
  late <- surv_test(Surv(time, status) ~ arm, d, gamma = 1)
  expect_close(late$statistic, cox$score, 1e-9)
})

test_that("whole weights are frequencies", {
  for (d in random_samples) {
    d$whole[1] <- 0
    formula <- Surv(start, time, status) ~ g + strata(h)
    expect_equal(
      numbers_of(surv_test(formula, d, whole, rho = 1)),
      numbers_of(surv_test(formula, d[rep(seq_along(d$g), d$whole), ], rho = 1))
    )
  }
})

test_that("delayed entry, weights and clusters give coxph's score tests", {
  heart <- survival::heart
  formula <- Surv(start, stop, event) ~ transplant
  expect_close(
    surv_test(formula, heart, id = id)$statistic,
    null_cox(formula, data = heart, ties = "exact")$score,
    1e-9
  )
  formulas <- c(
    Surv(time, status) ~ g,
    Surv(start, time, status) ~ g,
    Surv(start, time, status) ~ g + strata(h)
  )
  for (d in random_samples) {
    d$row <- seq_along(d$g)
    for (formula in formulas) {
      ours <- function(...) surv_test(formula, d, ...)$statistic
      cox <- null_cox(
        formula,
        data = d,
        weights = part,
        cluster = row,
        ties = "breslow"
      )
      expect_close(ours(weights = part), cox$rscore, 1e-9)
      expect_close(ours(weights = part, robust = FALSE), cox$score, 1e-9)
      cox <- null_cox(
        formula,
        data = d,
        weights = whole,
        cluster = id,
        ties = "breslow"
      )
      expect_close(ours(weights = whole, cluster = id), cox$rscore, 1e-9)
    }
  }
})

test_that("the variance is robust when surv_km's is, or with `cluster`", {
  eyes <- survival::retinopathy
  formula <- Surv(futime, status) ~ trt
  cox <- null_cox(formula, data = eyes, cluster = id, ties = "breslow")
  expect_close(surv_test(formula, eyes, id = id)$statistic, cox$rscore, 1e-9)
  expect_equal(
    surv_test(formula, eyes, id = id, robust = FALSE),
    surv_test(formula, eyes)
  )
  own <- seq_along(eyes$id)
  expect_no_match(surv_test(formula, eyes, id = own)$method, "robust")
  expect_equal(
    surv_test(formula, eyes, cluster = own),
    surv_test(formula, eyes, robust = TRUE)
  )
  scaled <- function(unit) {
    surv_test(formula, eyes, eyes$age * unit, rho = 1, robust = TRUE)$statistic
  }
  expect_close(c(scaled(1e-40), scaled(1e40)), scaled(1))
})

test_that("`greater` means that the second group has the higher hazard", {
  p <- function(side) {
    surv_test(Surv(time, status) ~ x, aml, alternative = side)$p.value
  }
  expect_close(p("greater"), p("two.sided") / 2)
  expect_close(p("less"), 1 - p("greater"))
})

test_that("each pair is tested on its own rows", {
  formula <- Surv(time, status) ~ rx + strata(sex)
  for (more in list(
    list(rho = 1),
    list(method = "saddlepoint", alternative = "less"),
    list(weights = quote(age / 7), cluster = quote(id %/% 3))
  )) {
    run <- function(...) do.call(surv_test, c(list(formula, ...), more))
    pairs <- tidy(run(deaths, pairwise = TRUE, p.adjust.method = "BH"))
    alone <- vapply(
      rev(levels(deaths$rx)),
      function(left_out) run(deaths[deaths$rx != left_out, ])$p.value,
      0
    )
    expect_relative(pairs$p.value, alone, 1e-10)
    expect_relative(pairs$adj.p.value, stats::p.adjust(alone, "BH"), 1e-10)
  }
  expect_identical(
    paste(pairs$strata, pairs$reference),
    c("rx=Lev rx=Obs", "rx=Lev+5FU rx=Obs", "rx=Lev+5FU rx=Lev")
  )
  d <- data.frame(time = 1:6, status = 1:6 < 3, g = rep(1:3, each = 2))
  expect_caution(
    test <- surv_test(Surv(time, status) ~ g, d, pairwise = TRUE),
    "g=3 against g=2"
  )
  expect_identical(is.na(test$pairwise$adj.p.value), c(FALSE, FALSE, TRUE))
})

test_that("every kind of fit gives the test of its data", {
  formula <- Surv(time, status) ~ ph.ecog + strata(sex)
  d <- transform(lung, .seen = time, w = 1 + (age > 60))
  expected <- numbers_of(surv_test(formula, d, w, rho = 1))
  for (fitter in names(fitters)) {
    fit <- quietly(fit_with(fitter, formula, d, weights = w))
    test <- quietly(surv_test(fit, rho = 1))
    expect_equal(numbers_of(test), expected, label = fitter)
  }
  formula <- Surv(time, status) ~ rx
  whole <- surv_test(formula, deaths)
  expect_equal(surv_test(survfit(Surv(time, status) ~ rx, deaths)), whole)
  expect_equal(surv_test(surv_smooth(surv_presmooth(formula, deaths))), whole)
  expect_equal(
    numbers_of(surv_test(surv_km(formula, deaths, start.time = 400)[-2])),
    numbers_of(surv_test(formula, deaths, subset = time >= 400 & rx != "Lev"))
  )
})

test_that("a fit with delayed entry gives the test of its data", {
  same <- function(formula, d) {
    fit <- quietly(surv_km(formula, d, whole, id = id, robust = FALSE))
    expect_equal(
      numbers_of(surv_test(fit, rho = 1)),
      numbers_of(surv_test(formula, d, whole, rho = 1))
    )
  }
  for (d in random_samples) {
    same(Surv(start, time, status) ~ g + strata(h), transform(d, id = time))
  }
  # Subjects go on from row to row, with weights that rise and fall.
  cgd <- transform(survival::cgd, whole = 1 + enum %% 3)
  same(Surv(tstart, tstop, status) ~ treat, cgd)
  cut <- survival::survSplit(
    Surv(time, status) ~ .,
    transform(lung, id = seq_along(time)),
    cut = c(100.5, 163, 300.5),
    episode = "period"
  )
  same(Surv(tstart, time, status) ~ sex, transform(cut, whole = period %% 3))
})

test_that("a fit is refused where its steps cannot give the right test", {
  eyes <- survival::retinopathy
  formula <- Surv(futime, status) ~ trt
  paired <- surv_km(formula, eyes, id = id)
  expect_refusal(surv_test(paired), "robust")
  expect_refusal(surv_test(quietly(surv_smooth(paired))), "robust")
  expect_refusal(surv_test(survfit(formula, eyes, cluster = id)), "robust")
  expect_equal(surv_test(paired, robust = FALSE), surv_test(formula, eyes))
  expect_refusal(surv_test(surv_smooth(formula, eyes, age / 7)), "fractional")
  fit <- surv_km(formula, eyes)
  expect_refusal(surv_test(fit, robust = TRUE), "needs the rows")
  expect_refusal(surv_test(fit, cluster = id), "needs the rows")
  expect_refusal(surv_test(fit, eyes), "already fitted")
  visits <- Surv(futime, futime + 1, type = "interval2") ~ trt
  expect_refusal(surv_test(surv_turnbull(visits, eyes, boot = 0)), "interval")
  expect_refusal(surv_test(visits, eyes), "interval")
  late <- survfit(Surv(start, stop, event) ~ transplant, survival::heart)
  expect_refusal(surv_test(late), "delayed entry")
  stratified <- Surv(time, status) ~ sex + strata(ph.ecog)
  expect_refusal(surv_test(survfit(stratified, lung)), "strata")
  model <- survival::coxph(Surv(time, status) ~ age + strata(sex), lung)
  expect_refusal(surv_test(survfit(model)), "model's predictions")
})

test_that("a lazy table gives the test of its rows", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  d <- transform(lung, time = ceiling(time / 90), w = sex / 4 + (age > 60))
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(connection))
  remote <- dplyr::copy_to(connection, d, "patients")
  same <- function(formula, ...) {
    expect_equal(
      utils::capture.output(print(surv_test(formula, remote, ...), 9)),
      utils::capture.output(print(surv_test(formula, d, ...), 9))
    )
  }
  same(Surv(time, status) ~ ph.ecog + strata(sex), pairwise = TRUE, rho = 1)
  same(Surv(time, status) ~ sex, weights = w, subset = age > 50)
  same(Surv(time, status) ~ sex + strata(ph.ecog), method = "saddlepoint")
})

test_that("data that allow no test get a clear error", {
  formula <- Surv(time, status) ~ x
  expect_refusal(surv_test(Surv(time, status) ~ 1, aml), "two or more groups")
  expect_refusal(surv_test(Surv(aml$time)), "two or more groups")
  expect_refusal(surv_test(Surv(time, status) ~ strata(x), aml), "outside")
  expect_refusal(surv_test(surv_km(formula, aml)[1]), "only one")
  expect_refusal(
    surv_test(formula, aml, subset = x == "Maintained"),
    "no row has \"Nonmaintained\""
  )
  expect_refusal(
    surv_test(formula, aml, weights = 1 * (x == "Maintained")),
    "\"x=Nonmaintained\" is empty"
  )
  for (method in c("normal", "saddlepoint")) {
    run <- function(formula) surv_test(formula, aml, method = method)
    expect_refusal(run(Surv(time, 0 * status) ~ x), "no events")
    expect_refusal(run(Surv(time, status) ~ x + strata(x)), "no variance")
    expect_refusal(run(Surv(0 * time + 1) ~ x), "no variance")
  }
  apart <- transform(aml, from = 200 * (x == "Maintained"), w = time / 7)
  expect_refusal(
    surv_test(Surv(from, from + time, status) ~ x, apart, w, id = time %% 4),
    "no variance"
  )
  # Each subject is in both groups, so the residuals cancel.
  twice <- cbind(rbind(aml, aml), id = 1:23, copy = rep(1:2, each = 23))
  expect_refusal(
    surv_test(Surv(time, status) ~ copy, twice, time / 7, cluster = id),
    "no variance"
  )
  expect_refusal(surv_test(Surv(1:1001) ~ factor(1:1001)), "limit of 1,000")
})

test_that("bad arguments are named", {
  run <- function(...) surv_test(Surv(time, status) ~ rx, deaths, ...)
  expect_refusal(run(rho = NA), "`rho`")
  expect_refusal(run(rho = -1e4), "`rho`")
  expect_refusal(run(gamma = -1), "`gamma`")
  expect_refusal(run(method = "exact"), "`method`")
  expect_refusal(run(pairwise = "holm"), "`pairwise`")
  expect_refusal(run(p.adjust = "BH"), "Did you mean `p.adjust.method`")
  expect_refusal(run(p.adjust.method = "tukey"), "`p.adjust.method`")
  expect_refusal(run(exact = TRUE), "`exact`")
  expect_refusal(run(censored = "alive"), "`cause`")
  expect_refusal(run(id = id, cluster = id), "one of the two")
  expect_refusal(run(alternative = "less"), "pairwise = TRUE")
  expect_refusal(run(method = "saddlepoint"), "pairwise = TRUE")
})

test_that("print suggests the saddlepoint only where it helps and can be had", {
  text <- function(...) {
    paste(utils::capture.output(surv_test(...)), collapse = " ")
  }
  formula <- Surv(time, status) ~ x
  expect_match(text(formula, aml), "Chisq = 3.396, df = 1, p-value = 0.06534")
  expect_no_match(text(formula, aml), "saddlepoint")
  # The weighted expectations are below 5, but the events' are not.
  expect_no_match(text(formula, aml, gamma = 1), "saddlepoint")
  few <- aml[1:15, ]
  expect_match(text(formula, few), "saddlepoint")
  expect_no_match(text(formula, few, robust = TRUE), "saddlepoint")
  expect_no_match(text(formula, few, method = "saddlepoint"), "fewer than")
  expect_match(
    text(formula, aml, alternative = "greater"),
    "higher in x=Nonmaintained than in x=Maintained"
  )
  expect_match(
    text(Surv(time, status) ~ ph.ecog, lung, pairwise = TRUE),
    "1 observation deleted.*adjustment: holm.*pairwise = TRUE"
  )
})

test_that("the result is an htest that tidies to one row", {
  test <- surv_test(Surv(time, status) ~ x, aml)
  expect_s3_class(test, "htest")
  expect_identical(
    tidy(test),
    data.frame(
      statistic = unname(test$statistic),
      parameter = 1,
      p.value = test$p.value,
      method = "Log-rank test",
      alternative = "two.sided"
    )
  )
})

test_that("plots take their p-value from the same code", {
  note <- function(p) paste("Log-rank p =", signif(p, 2))
  shown <- function(fit) {
    of_panel <- test_notes(fit, NULL, "survival")
    if (!is.null(of_panel)) of_panel(seq_along(fit$strata))
  }
  formula <- Surv(start, stop, event) ~ transplant
  expect_identical(
    shown(quietly(surv_km(formula, survival::heart))),
    note(surv_test(formula, survival::heart)$p.value)
  )
  formula <- Surv(time, status) ~ x
  plain <- note(surv_test(formula, aml)$p.value)
  expect_identical(shown(surv_km(formula, aml, robust = TRUE)), plain)
  by_strata <- surv_km(Surv(time, status) ~ strata(x), aml)
  expect_identical(shown(by_strata), plain)
  eyes <- surv_km(Surv(futime, status) ~ trt, survival::retinopathy, id = id)
  expect_caution(expect_null(shown(eyes)), "robust")
  none <- surv_km(Surv(time, 0 * status) ~ x, aml)
  expect_caution(expect_null(shown(none)), "no event")
})

test_that("tidy() gives z for a one-sided test", {
  test <- surv_test(Surv(time, status) ~ x, aml, alternative = "greater")
  expect_close(pnorm(-tidy(test)$z), test$p.value)
})
