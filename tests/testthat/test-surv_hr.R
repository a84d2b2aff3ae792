strata <- survival::strata
coxph <- survival::coxph
deaths <- droplevels(subset(colon_deaths, rx != "Lev"))
arms <- Surv(time, status) ~ rx

expect_as_cox <- function(ours, theirs, tolerance = 1e-7) {
  testthat::expect_false(anyNA(ours$estimate))
  expect_close(log(ours$estimate), coef(theirs), tolerance)
  errors <- ours$std.error / ours$estimate
  expect_relative(errors, sqrt(diag(vcov(theirs))), tolerance)
}

test_that("it equals coxph on random designs", {
  control <- survival::coxph.control(eps = 1e-11, iter.max = 50)
  for (seed in 1:60) {
    withr::local_seed(seed)
    n <- 400
    rows <- data.frame(
      g = factor(sample(sample(2:10, 1), n, TRUE)),
      s = sample(sample(3, 1), n, TRUE),
      entry = round(runif(n) * (seed %% 2), 1),
      status = rbinom(n, 1, 0.7),
      w = list(1, sample(3, n, TRUE), runif(n, 0.2, 3))[[seed %% 3 + 1]],
      k = sample(40, n, TRUE)
    )
    lived <- rexp(n, exp(as.integer(rows$g) / 8))
    rows$time <- rows$entry + round(lived, sample(c(0, 1, 5), 1)) + 0.1
    formula <- Surv(time, status) ~ g + strata(s)
    if (seed %% 2 == 1) {
      formula <- Surv(entry, time, status) ~ g + strata(s)
    }
    given <- list(formula, rows, weights = rows$w)
    given$ties <- sample(c("efron", "breslow"), 1)
    given$cluster <- if (seed %% 5 < 2) rows$k
    extra <- list(control = control)
    extra$id <- if (seed %% 2 == 1 && is.null(given$cluster)) seq_len(n)
    expect_as_cox(do.call(surv_hr, given), do.call(coxph, c(given, extra)))
  }
})

test_that("the table has the usual columns, and any reference", {
  ratio <- surv_hr(Surv(time, status) ~ rx + strata(node4), deaths)
  expect_named(
    ratio,
    c(
      c("strata", "reference", "n", "events", "estimate", "std.error"),
      c("conf.low", "conf.high", "p.value")
    )
  )
  expect_close(log(ratio$conf.high), -0.3759611 + 1.959964 * 0.1189403, 1e-6)
  expect_close(c(ratio$n, ratio$events), c(619, 291))
  expect_output(print(ratio), "against rx=Obs, in 2 strata")
  for (method in c("normal", "saddlepoint")) {
    one <- surv_hr(arms, deaths, method = method)
    other <- surv_hr(arms, deaths, method = method, reference = "Lev+5FU")
    expect_close(other$conf.low, 1 / one$conf.high, 1e-6)
    expect_close(other$p.value, one$p.value)
  }
  expect_close(
    surv_hr(arms, colon_deaths)$p.value,
    coef(summary(coxph(arms, colon_deaths)))[, 5],
    1e-7
  )
})

test_that("fits, lazy tables and causes give what their rows give", {
  expected <- tidy(surv_hr(arms, deaths))
  for (fitter in c(surv_km, surv_smooth)) {
    expect_equal(tidy(surv_hr(fitter(arms, deaths))), expected)
  }
  expect_equal(
    tidy(surv_hr(survfit(Surv(time, status) ~ rx, deaths))),
    expected
  )
  late <- Surv(age %% 3 * 10, time + 30, status) ~ rx
  expect_equal(
    tidy(surv_hr(surv_km(late, deaths))),
    tidy(surv_hr(late, deaths))
  )
  expect_caution(surv_hr(surv_slud(arms, deaths, rho = 2)), "ignores the sens")
  expect_refusal(surv_hr(surv_km(arms, deaths, age / 60)), "`surv_hr\\(\\)`")

  waiting <- survival::transplant
  causes <- Surv(futime, event) ~ sex
  specific <- surv_hr(causes, waiting, cause = "death")
  expect_as_cox(specific, coxph(Surv(futime, event == "death") ~ sex, waiting))
  expect_output(print(specific), "Cause-specific")
  fit <- surv_incidence(causes, waiting)
  expect_equal(tidy(surv_hr(fit, cause = "death")), tidy(specific))
  expect_refusal(surv_hr(fit), "Give `cause`")

  rows <- transform(lung, time = time %/% 100)
  both <- lapply(list(lazy_copy(rows), rows), function(data) {
    tidy(surv_hr(Surv(time, status) ~ sex, data, subgroups = ~ I(age > 60)))
  })
  expect_equal(both[[1]], both[[2]])
})

test_that("an adjusted ratio has the jackknife's standard error", {
  rows <- shared_rows(3)
  formula <- Surv(entry, time, cause > 0) ~ arm
  ours <- quietly(surv_hr(formula, rows, cluster = centre, adjust = ~x))
  found <- plain_calibration(cbind(rows$x), rep(1, 54), rows$arm, mean(rows$x))
  rows$weight <- found$weight
  cox <- coxph(formula, rows, weight, robust = FALSE, eps = 1e-11)
  fixed <- residuals(cox, "dfbeta", weighted = TRUE)
  centred <- rows$x - mean(rows$x)
  influence <- 0
  for (own in lapply(c("a", "b", "c"), `==`, rows$arm)) {
    share <- proportions(found$weight * own)
    along <- centred %o% colSums(own * fixed * centred) / sum(share * centred^2)
    residual <- (own * fixed - share * along) / sqrt(1 - found$leverage)
    influence <- influence + residual + along / 54
  }
  expect_close(log(ours$estimate), coef(cox), 1e-7)
  errors <- clustered_errors(influence, rows$centre)
  expect_close(ours$std.error / ours$estimate, errors, 1e-7)
  expect_close(ours$n, c(36, 36))
})

# The ratios at which the convolution of the draws has a mid-p-value of 2.5%.
exact_limits <- function(time, status, second) {
  mid_p <- function(log_ratio) {
    chances <- 1
    for (at in unique(time[status == 1])) {
      sizes <- c(sum(time >= at & second), sum(time >= at & !second))
      d <- sum(time == at & status == 1)
      own <- dhyper(0:d, sizes[1], sizes[2], d) * exp(log_ratio * 0:d)
      terms <- outer(chances, own / sum(own))
      chances <- c(tapply(terms, row(terms) + col(terms), sum))
    }
    seen <- sum(status[second]) + 1
    sum(chances[seq_len(seen)]) - chances[[seen]] / 2
  }
  vapply(c(0.975, 0.025), FUN.VALUE = 0, function(level) {
    ends <- c(mid_p(-15), mid_p(15)) - level
    if (prod(ends) > 0) {
      return(if (level > 0.5) 0 else Inf)
    }
    exp(uniroot(function(x) mid_p(x) - level, c(-15, 15), tol = 1e-6)$root)
  })
}

test_that("the near-exact limits are the convolution's, and the test's", {
  ratio <- surv_hr(Surv(futime, fustat) ~ rx, survival::ovarian, method = "sad")
  expect_relative(c(ratio$conf.low, ratio$conf.high), c(0.1594, 1.7867), 0.01)
  for (seed in 1:60) {
    withr::local_seed(seed)
    second <- rep(c(FALSE, TRUE), sample(c(5, 10, 40), 2, TRUE))
    event <- rexp(length(second), ifelse(second, exp(rnorm(1)), 1))
    end <- max(quantile(event, runif(1, 0.05, 0.7)), min(event))
    time <- round(pmin(event, end), sample(c(1, 5), 1))
    status <- 1 * (event <= end)
    formula <- Surv(time, status) ~ second
    ours <- quietly(surv_hr(formula, method = "saddlepoint"))
    exact <- exact_limits(time, status, second)
    # The saddlepoint does worst with one event in each arm.
    tolerance <- if (sum(status) == 2) 0.06 else 0.04
    expect_relative(c(ours$conf.low, ours$conf.high), exact, tolerance)
    test <- surv_test(formula, method = "saddlepoint", null = "risk-set")
    expect_close(ours$p.value, test$p.value, 1e-8)
  }
})

test_that("an arm without events has one limit, or a warning", {
  rows <- data.frame(time = c(1:4, rep(10, 36)), arm = rep(0:1, each = 20))
  formula <- Surv(time, time < 10) ~ arm
  ratio <- expect_silent(surv_hr(formula, rows, method = "saddlepoint"))
  expect_close(unlist(ratio[value_columns]), c(0, 0, 1.028), 0.001)
  expect_caution(
    ratio <- surv_hr(formula, rows, reference = "1"),
    "saddlepoint"
  )
  expect_close(unlist(ratio[value_columns]), c(Inf, NA, NA))

  # The other ratios are those without that arm.
  three <- transform(colon_deaths, status = status * (rx != "Lev"))
  ratios <- quietly(surv_hr(arms, three))
  expect_close(ratios$estimate, c(0, surv_hr(arms, deaths)$estimate))
  apart <- Surv(c(0, 0, 5, 5), c(1, 2, 6, 7), rep(1, 4)) ~ c(1, 1, 2, 2)
  expect_caution(surv_hr(apart), "no hazard ratio")
})

test_that("heavy ties draw a warning from the near-exact method", {
  coarse <- Surv(ceiling(time / 400), status) ~ I(ph.karno < 80)
  many <- lung[rep(1:228, 10), ]
  expect_caution(surv_hr(coarse, many, method = "saddlepoint"), "odds ratio")
})

test_that("subgroups are subsets, with the score test of interaction", {
  formula <- Surv(time, status) ~ rx + strata(node4)
  deaths$grade <- factor(deaths$differ)
  for (extra in list(
    NULL,
    list(cluster = deaths$id %% 40),
    list(adjust = ~age)
  )) {
    run <- function(...) do.call(surv_hr, c(list(formula, deaths, ...), extra))
    forest <- quietly(run(subgroups = ~ sex + grade))
    expect_identical(forest$level, c(NA, "0", "1", "1", "2", "3"))
    expect_equal(tidy(forest)[1, 1:9], tidy(run()))
    own <- tidy(run(subset = deaths$grade %in% 3))
    expect_equal(tidy(forest)[6, 1:9], own, ignore_attr = TRUE)
  }
  expect_output(print(forest), "13 for grade")

  known <- subset(deaths, !is.na(grade))
  known$x <- 1 * (known$rx != "Obs")
  common <- coxph(Surv(time, status) ~ x + strata(node4, grade), known)
  varied <- suppressWarnings(coxph(
    Surv(time, status) ~ x +
      I(x * (grade == 2)) +
      I(x * (grade == 3)) +
      strata(node4, grade),
    known,
    init = c(coef(common), 0, 0),
    iter.max = 0,
    x = TRUE
  ))
  p <- function(...) {
    surv_hr(formula, known, ..., subgroups = ~grade)$p.interaction
  }
  expect_close(p()[-1], pchisq(varied$score, 2, lower.tail = FALSE), 1e-6)
  scores <- rowsum(residuals(varied, "score"), known$id %% 40) %*% vcov(varied)
  effects <- colSums(scores)[-1]
  robust <- effects %*% solve(crossprod(scores[, -1]), effects)
  expect_close(
    p(cluster = id %% 40)[-1],
    pchisq(c(robust), 2, lower.tail = FALSE),
    1e-6
  )
})

test_that("a subgroup that lacks events, or an arm, keeps its row", {
  deaths$part <- with(
    deaths,
    ifelse(age < 35 & rx == "Obs", "a", ifelse(age < 45, "b", "c"))
  )
  deaths$status[deaths$part == "b" & deaths$rx != "Obs"] <- 0
  for (adjust in c(NULL, ~ I(age %% 2))) {
    forest <- quietly(surv_hr(arms, deaths, subgroups = ~part, adjust = adjust))
    expect_identical(forest$estimate[2:3], c(NA, 0))
    expect_true(forest$p.interaction[2] < 0.05)
  }
  for (page in both_pages(forest)) {
    expect_true(all(c("Not estimable", "0 (no limits)") %in% page$text))
  }
})

test_that("the forest and a plot's pval write the ratios", {
  forest <- surv_hr(arms, deaths, subgroups = ~ sex + I(age > 60))
  for (page in both_pages(forest, labels = c(sex = "Male"))) {
    wanted <- c("Male", "age > 60", "0.69 (0.55, 0.87)", "123/304", "168/315")
    expect_true(all(wanted %in% page$text))
    expect_gt(min(page$x), 0)
  }
  for (page in both_pages(surv_km(arms, deaths), pval = forest)) {
    expect_true("HR 0.69 (0.55, 0.87)" %in% page$text)
  }
  for (page in both_pages(surv_hr(arms, colon_deaths, subgroups = ~sex)[
    3:6,
  ])) {
    expect_true("1: Lev+5FU" %in% page$text)
  }
  themed <- drawn_text(ggplot2::autoplot(forest) + ggplot2::theme_minimal())
  expect_gt(min(themed$x), 0)
  expect_refusal(plot(forest[1:5]), "lost")
  expect_refusal(plot(forest, labels = c(gender = "Male")), "`labels`")
})

test_that("bad input is refused", {
  expect_refusal(surv_hr(arms, colon_deaths, method = "sad"), "two groups")
  expect_refusal(surv_hr(arms, deaths, age / 60, method = "sad"), "independent")
  expect_refusal(surv_hr(arms, deaths, subgroups = ~time), "`cut\\(\\)`")
  expect_refusal(surv_hr(arms, deaths, subgroups = "sex"), "one-sided formula")
  expect_refusal(
    surv_hr(arms, deaths, subgroups = ~ sex * adhere),
    "interaction"
  )
  expect_refusal(surv_hr(surv_km(arms, deaths), subgroups = ~sex), "the rows")
  expect_refusal(surv_hr(Surv(time, 0 * status) ~ rx, deaths), "no events")
  expect_refusal(surv_hr(Surv(time, status) ~ 1, deaths), "two or more")
  expect_refusal(surv_hr(arms, deaths, reference = "Placebo"), "Placebo")
  expect_refusal(surv_hr(arms, deaths, ties = "exact"), "`ties`")
})

test_that("counts, labels and warnings say what a ratio rests on", {
  sexes <- Surv(time, status) ~ sex
  pieces <- survival::survSplit(sexes, lung, cut = 300, id = "id")
  split <- surv_km(Surv(tstart, time, status) ~ sex, pieces, id = id)
  expect_close(surv_hr(split)$n, 228)
  expect_refusal(
    plot(rbind(surv_hr(split), surv_hr(sexes, lung[-1, ]))),
    "several"
  )
  forest <- surv_hr(arms, deaths, subgroups = ~sex, conf.int = 0.8)
  expect_match(check_pval(forest[3, ]), "at sex=1: HR 0.52 \\(80% CI 0.41")
  expect_caution(surv_hr(sexes, lung, cluster = age %% 4), "15 clusters")
  coarse <- Surv(ceiling(time / 200), status) ~ sex
  expect_caution(surv_hr(coarse, lung, method = "saddlepoint"), "odds ratio")
  expect_refusal(surv_hr(sexes, lung, subgroups = ~ I(age * NA)), "0 values")
})

test_that("a robust ratio warns of a group with few subjects", {
  grades <- Surv(time, status) ~ ph.ecog
  expect_no_warning(surv_hr(grades, lung))
  expect_caution(surv_hr(grades, lung, weights = age / 60), "ecog=3.*subjects")
})

test_that("a level for missing values is a subgroup", {
  sexes <- Surv(time, status) ~ sex
  forest <- surv_hr(sexes, lung, subgroups = ~ addNA(meal.cal > 900))
  cox <- survival::coxph(sexes, lung, subset = is.na(meal.cal))
  expect_identical(as.character(forest$level[-1]), c("FALSE", "TRUE", "NA"))
  expect_close(forest$estimate[4], unname(exp(coef(cox))), 1e-6)
})
