formula <- Surv(time, status) ~ arm
by_risk_sets <- function(...) {
  surv_test(..., method = "saddlepoint", null = "risk-set")
}

# The groups' numbers at risk and events at each event time of each stratum.
plain_risk_sets <- function(data) {
  arm <- factor(data$arm)
  site <- data$site %||% rep(1, nrow(data))
  falls <- unique(data.frame(time = data$time, site)[data$status == 1, ])
  Map(falls$time, falls$site, f = function(time, own) {
    at_risk <- site == own & (data$start %||% -1) < time & data$time >= time
    failing <- at_risk & data$time == time & data$status == 1
    list(n = c(table(arm[at_risk])), d = c(table(arm[failing])))
  })
}

weights_of <- list(
  "fleming-harrington" = function(n) 1,
  gehan = identity,
  "tarone-ware" = sqrt
)

plain_sums <- function(data, family) {
  terms <- lapply(plain_risk_sets(data), function(set) {
    n <- sum(set$n)
    d <- sum(set$d)
    p <- set$n / n
    w <- weights_of[[family]](n)
    spread <- w^2 * d * (n - d) / max(n - 1, 1)
    cbind(w * (set$d - d * p), spread * (diag(p) - outer(p, p)))
  })
  Reduce(`+`, terms)
}

# The upper mid-p-value of whole scores and weights, by convolution.
convolved_mid_p <- function(data, scores, family = "fleming-harrington") {
  law <- 1
  observed <- 0
  for (set in plain_risk_sets(data)) {
    values <- scores * weights_of[[family]](sum(set$n))
    counts <- lapply(pmin(set$n, sum(set$d)), seq, from = 0)
    ways <- as.matrix(expand.grid(counts))
    ways <- ways[rowSums(ways) == sum(set$d), , drop = FALSE]
    chances <- apply(ways, 1, function(way) prod(choose(set$n, way)))
    shifts <- c(ways %*% values)
    law <- Reduce(`+`, Map(shifts, chances / sum(chances), f = function(by, p) {
      c(numeric(by), p * law, numeric(max(shifts) - by))
    }))
    observed <- observed + sum(set$d * values)
  }
  sum(law[-seq_len(observed + 1)]) + law[observed + 1] / 2
}

test_that("trends and weights equal a slow version", {
  withr::local_seed(1)
  for (run in 1:12) {
    data <- two_arms(c(20, 25), 2, unit = c(0, 0.2)[1 + run %% 2])
    data$arm <- c(0, 1, 5)[data$arm + (seq_len(45) %% 3 == 0)]
    data$site <- if (run %% 3 == 0) seq_len(45) %% 2 else 1
    data$start <- if (run > 6) data$time * runif(45)^3 else 0
    stratified <- Surv(start, time, status) ~ arm + strata(site)
    for (family in names(weights_of)) {
      sums <- plain_sums(data, family)
      test <- surv_test(stratified, data, family = family)
      expect_close(cbind(test$score, test$var), sums, 1e-9)
      for (trend in list(TRUE, c(2, -1, 0.5))) {
        z <- if (isTRUE(trend)) c(0, 1, 5) else trend
        expected <- sum(z * sums[, 1]) / sqrt(c(z %*% sums[, -1] %*% z))
        test <- surv_test(stratified, data, family = family, trend = trend)
        expect_close(test$z, expected, 1e-9)
        expect_close(test$p.value, 2 * pnorm(-abs(expected)), 1e-9)
      }
    }
  }
})

test_that("a trend takes its scores from the groups, however they come", {
  ecog <- Surv(time, status) ~ ph.ecog
  test <- surv_test(ecog, lung, trend = TRUE)
  expect_close(c(test$statistic, test$parameter), c(17.8751, 1), 1e-5)
  expect_output(print(test), "for trend")
  for (fit in list(surv_km(ecog, lung), survfit(ecog, lung))) {
    expect_close(surv_test(fit, trend = TRUE)$z, test$z)
  }
  scores <- function(...) unname(surv_test(..., data = lung)$trend)
  expect_close(scores(Surv(time) ~ I(ph.ecog^2), trend = TRUE), (0:3)^2)
  expect_close(scores(Surv(time) ~ factor(ph.ecog^2), trend = TRUE), 1:4)
  expect_close(scores(Surv(time) ~ sex, trend = c("2" = 5, "1" = 7)), c(7, 5))
  # Cox's robust score test of the same covariate.
  rows <- stats::na.omit(lung[c("time", "status", "ph.ecog", "inst")])
  model <- survival::coxph(ecog, rows, cluster = inst, ties = "breslow")
  robust <- surv_test(ecog, rows, cluster = inst, trend = TRUE)
  expect_close(robust$statistic, model$rscore, 1e-8)
})

test_that("the risk-set p-value is close to the convolution's", {
  withr::local_seed(2)
  errors <- vapply(1:48, FUN.VALUE = 0, function(run) {
    sizes <- list(c(8, 8), c(40, 6), c(30, 30))[[1 + run %% 3]]
    # A trend follows tiny groups, which this plain convolution does not.
    sizes <- if (run > 36) c(44, 44) else sizes
    data <- two_arms(sizes, 2, unit = c(0, 0.25)[1 + run %% 2])
    data$site <- if (run %in% (4 * 1:9)) seq_along(data$time) %% 2 else 1
    data$start <- if (run %% 5 == 0) data$time * runif(nrow(data))^3 else 0
    data$arm <- data$arm + (run > 36 & seq_along(data$time) %% 4 == 0)
    family <- if (run %% 7 == 0) "gehan" else "fleming-harrington"
    test <- by_risk_sets(
      Surv(start, time, status) ~ arm + strata(site),
      data,
      family = family,
      trend = run > 36,
      alternative = "greater"
    )
    test$p.value / convolved_mid_p(data, sort(unique(data$arm)) - 1, family) - 1
  })
  expect_lt(median(abs(errors)), 0.03)
  expect_lt(max(abs(errors)), 0.1)
})

test_that("one table gives Fisher's mid-p-value, at its ends and when large", {
  cells <- list(c(0, 4, 20), c(20, 0, 20), c(9, 3, 20), c(900, 1000, 4000))
  for (cell in cells) {
    data <- data.frame(time = 1:2, status = 1:0, arm = c(1, 1, 2, 2))
    data$w <- c(rbind(cell[1:2], cell[3] - cell[1:2]))
    chances <- dhyper(0:cell[3], cell[3], cell[3], sum(cell[1:2]))
    side <- sign(0:cell[3] - cell[2])
    tails <- c(sum(chances * (1 - side)), sum(chances * (1 + side))) / 2
    test <- by_risk_sets(formula, data, weights = data$w)
    tolerance <- if (0 %in% cell) 1e-9 else 0.02
    expect_relative(test$p.value, 2 * min(tails), tolerance)
  }
})

test_that("a fit, frequencies and swapped groups give the same test", {
  withr::local_seed(3)
  data <- transform(two_arms(c(9, 14), 2, unit = 0.2), w = 1 + arm %% 2)
  p <- function(...) by_risk_sets(..., alternative = "greater")$p.value
  expected <- p(formula, data[rep(seq_len(23), data$w), ])
  expect_close(p(formula, data, weights = data$w), expected)
  expect_close(p(surv_km(formula, data, w)), expected)
  expect_close(p(Surv(time, status) ~ I(-arm), data, data$w), 1 - expected)
  expect_close(p(Surv(rep(1:5, 2)) ~ rep(1:2, each = 5)), 0.5)
  expect_output(print(by_risk_sets(formula, data)), "risk sets.*mid-p-value")
})

test_that("the permutation test warns of unequal follow-up, and seldom else", {
  withr::local_seed(4)
  warns <- function(rates, ratio = 1, unit = 0) {
    data <- two_arms(c(20, 100), ratio, rep(rates, c(20, 100)), unit)
    data$status[data$time > 2] <- 0
    data$time <- pmin(data$time, 2)
    test <- tryCatch(surv_test(formula, data, method = "s"), warning = identity)
    inherits(test, "warning") && grepl("risk-set", conditionMessage(test))
  }
  expect_true(all(replicate(10, warns(c(0.1, 4)))))
  expect_lte(sum(replicate(100, warns(c(0.4, 0.4), 3, 0.5))), 4)
})

test_that("each group can be tested against one control", {
  arms <- Surv(time, status) ~ rx
  every <- tidy(surv_test(arms, colon_deaths, pairwise = TRUE))
  control <- tidy(surv_test(arms, colon_deaths, reference = "Lev"))
  expect_identical(as.character(control$strata), c("rx=Obs", "rx=Lev+5FU"))
  expect_close(control$z, every$z[c(1, 3)] * c(-1, 1))
  expect_close(control$adj.p.value, p.adjust(control$p.value))
})

test_that("a plot shows any test, or any text", {
  fit <- surv_km(Surv(time, status) ~ sex, lung)
  test <- by_risk_sets(fit, family = "gehan", alternative = "less")
  value <- paste("One-sided mid-p =", format(signif(test$p.value, 2), sci = 9))
  for (page in both_pages(fit, pval = test)) {
    expect_true(value %in% page$text && any(grepl("Gehan", page$text)))
  }
  for (page in both_pages(fit, pval = "HR 0.59")) {
    expect_true("HR 0.59" %in% page$text)
  }
  expect_refusal(plot(fit, pval = 0.03), "or text")
})

test_that("options that do not go together are refused", {
  refused <- function(pattern, ...) {
    expect_refusal(surv_test(Surv(time, status) ~ x, aml, ...), pattern)
  }
  refused("needs `method", null = "risk-set")
  refused("`exact`", method = "saddlepoint", null = "risk-set", exact = TRUE)
  refused("no permutation", method = "s", null = "permutation", trend = TRUE)
  refused("Fleming-Harrington", family = "gehan", rho = 1)
  refused("control", reference = 1, pairwise = FALSE)
  refused("not all equal", trend = c(1, 1))
  refused("2 finite scores", trend = 1:3)
  refused("sampling|fractional", method = "s", null = "r", robust = TRUE)
})

test_that("a trend in skewed scores has the exact mid-p-value", {
  dose <- rep(c(0, 1, 10, 100), c(50, 50, 5, 2))
  p <- function(dead, scores = dose) {
    died <- seq_along(dose) %in% dead
    surv_test(
      Surv(2 - died, died) ~ scores,
      trend = TRUE,
      method = "saddlepoint",
      alternative = "greater"
    )$p.value
  }
  expect_close(p(51), (7 + 50 / 2) / 107)
  for (scores in list(dose, sqrt(dose))) {
    sums <- round(colSums(utils::combn(scores, 3)), 9)
    for (dead in list(c(1, 51, 52), c(1, 2, 101), c(51, 101, 107))) {
      seen <- round(sum(scores[dead]), 9)
      expect_close(p(dead, scores), mean(sums > seen) + mean(sums == seen) / 2)
    }
  }
})

test_that("a trend says when its scores are a guess", {
  rows <- transform(lung, dose = c(0, 10, 50, 200)[ph.ecog + 1])
  trend <- function(...) surv_test(..., trend = TRUE)
  expect_silent(trend(Surv(time, status) ~ factor(dose), rows))
  expect_caution(trend(Surv(time, status) ~ paste(dose), rows), "alphabetical")
  expect_caution(trend(Surv(time, status) ~ sex + dose, rows), "crossed")
  expect_caution(trend(survfit(Surv(time, status) ~ dose, rows)), "a guess")
})

test_that("a lone subject at a far dose has the p-value of its rank", {
  dose <- rep(c(0, 1, 1000), c(100, 19, 1))
  for (rank in c(2, 5, 12)) {
    time <- append(withr::with_seed(1, sample(setdiff(1:120, rank))), rank)
    found <- surv_test(
      Surv(pmin(time, 50), time <= 50) ~ dose,
      trend = TRUE,
      method = "saddlepoint",
      alternative = "greater"
    )
    expect_close(found$p.value, (rank - 0.5) / 120, 0.5 / 120)
  }
})

test_that("a trend with skewed scores keeps its size among many events", {
  withr::local_seed(1)
  dose <- rep(c(0, 1, 10, 100), c(50, 50, 5, 2))
  p <- replicate(600, {
    time <- sample(107)
    surv_test(
      Surv(pmin(time, 50), time <= 50) ~ dose,
      trend = TRUE,
      method = "saddlepoint",
      alternative = "greater"
    )$p.value
  })
  expect_lt(mean(p <= 0.025), 0.045)
  expect_close(mean(p), 0.5, 0.04)
})

test_that("among tiny groups with no censoring, a trend is the exact test", {
  dose <- c(0, 0, 0, 1, 1, 10, 37)
  orders <- as.matrix(expand.grid(rep(list(unique(dose)), 7)))
  orders <- orders[apply(orders, 1, function(x) all(sort(x) == dose)), ]
  sums <- apply(orders, 1, function(x) sum(x - rev(cumsum(rev(x)) / 1:7)))
  for (k in order(-sums)[c(1, 10, 50, 200, 400)]) {
    x <- orders[k, ]
    found <- by_risk_sets(Surv(1:7) ~ x, trend = TRUE, alternative = "greater")
    expect_close(found$p.value, mean(sums > sums[k]) + 0.5 / 420, 0.004)
  }
})

test_that("a far score does not blur the close ones", {
  rows <- data.frame(
    group = c(rep(1:3, each = 6), 4),
    time = c(7, 10, 13, 15, 17, 18, 4, 6, 9, 12, 14, 16, 1:3, 5, 8, 11, 0.5)
  )
  p <- function(top, fails) {
    by_risk_sets(
      Surv(time, group < 4 | fails) ~ group,
      rows,
      trend = c(1:3, top),
      alternative = "greater"
    )$p.value
  }
  # The far subject leaves before any event, or is the first of 19 to fail.
  expect_equal(p(5000, FALSE), p(4, FALSE))
  expect_relative(p(1e4, TRUE), p(4, FALSE) / 19, 0.1)
})
