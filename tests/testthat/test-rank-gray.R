expect_cuminc <- function(data, rho, stratified) {
  formula <- if (stratified) {
    Surv(time, status) ~ group + strata(block)
  } else {
    Surv(time, status) ~ group
  }
  fit <- surv_incidence(formula, data)
  theirs <- cmprsk::cuminc(
    data$time,
    data$status,
    data$group,
    if (stratified) data$block else 1,
    rho,
    levels(data$status)[1]
  )$Tests
  for (cause in rownames(theirs)) {
    test <- surv_test(fit, cause = cause, rho = rho)
    expect_close(unlist(tidy(test)[c(1, 3, 2)]), theirs[cause, ], 1e-9)
  }
}

test_that("the statistic is cuminc's", {
  skip_if_not_installed("cmprsk")
  withr::local_seed(1)
  random <- lapply(1:12, function(case) {
    random_causes(sample(c(60, 300), 1), sample(2:3, 1), sample(2:4, 1))
  })
  lacking <- subset(random[[1]], group != 1 | block != 2)
  for (data in c(real_causes, random, list(lacking))) {
    for (rho in c(0, 1, -0.5)) {
      expect_cuminc(data, rho, stratified = FALSE)
      expect_cuminc(data, rho, stratified = TRUE)
    }
  }
})

test_that("with one cause, the events are those of the log-rank test", {
  veteran <- survival::veteran
  test <- surv_test(Surv(time, status) ~ celltype, veteran, cause = 1)
  rank <- survival::survdiff(Surv(time, status) ~ celltype, veteran)
  expect_close(test$n, rank$n)
  expect_close(test$observed, rank$obs)
  expect_close(test$expected, rank$exp)
  expect_close(rowSums(test$var), 0)
  expect_close(
    test$score[-1] %*% solve(test$var[-1, -1], test$score[-1]),
    test$statistic
  )
})

test_that("it takes formulas, smooth fits, survfit objects and frequencies", {
  withr::local_seed(2)
  data <- random_causes(80)
  formula <- Surv(time, status) ~ group
  fit <- surv_incidence(formula, data, count)
  repeated <- data[rep(1:80, data$count), ]
  expected <- tidy(surv_test(fit, cause = "2"))
  tests <- list(
    surv_test(formula, repeated, cause = 2),
    data |> surv_test(formula, count, cause = 2),
    surv_test(surv_smooth(fit), cause = 2),
    surv_test(quiet_survfit(formula, repeated), cause = 2)
  )
  for (test in tests) {
    expect_equal(tidy(test), expected)
  }
  levels(data$status)[1] <- "well"
  named <- surv_test(formula, data, count, cause = 2, censored = "well")
  expect_equal(tidy(named), expected)
})

test_that("each pair is cuminc's test of those two, on either side", {
  skip_if_not_installed("cmprsk")
  data <- subset(real_causes$transplant, group == "O" | block == "m")
  test <- surv_test(
    Surv(time, status) ~ group + strata(block),
    data,
    cause = "ltx",
    pairwise = TRUE,
    alternative = "less"
  )
  pairs <- tidy(test)
  for (k in 1:6) {
    two <- data[data$group %in% c(levels(data$group)[combn(4, 2)[, k]]), ]
    theirs <- with(
      droplevels(two),
      cmprsk::cuminc(time, status, group, block, cencode = "censored")
    )
    expect_close(pairs$statistic[k], theirs$Tests["ltx", "stat"], 1e-9)
  }
  expect_close(pairs$p.value, pnorm(pairs$z))
  # Group O waits longest for a liver.
  expect_lt(pairs$z[3], -2)
  expect_output(print(test), "Gray's test for cause \"ltx\", 2 strata")
  expect_output(print(test), "the cumulative incidence is lower")
})

test_that("a group that is never at risk at an event takes no part", {
  data <- real_causes$pbc
  early <- transform(data[1:3, ], time = 1, status = "0", group = 9)
  tests <- lapply(list(data, rbind(data, early)), function(rows) {
    surv_test(Surv(time, status) ~ group, rows, cause = 2)
  })
  expect_equal(tests[[2]]$statistic, tests[[1]]$statistic)
  expect_close(tests[[2]]$parameter, 2)
})

test_that("data that it cannot test are refused", {
  withr::local_seed(3)
  data <- transform(random_causes(202), status = factor(status, 0:4))
  test <- function(formula, cause = 1, ...) {
    surv_test(formula, data, ..., cause = cause)
  }
  expect_refusal(test(Surv(time, status) ~ 1), "two or more groups")
  expect_refusal(test(Surv(time, status) ~ factor(id)), "gives 202")
  expect_refusal(test(Surv(time, status) ~ strata(block)), "only one")
  expect_refusal(test(Surv(time, status) ~ group, 0), "`cause` must be one of")
  expect_refusal(test(Surv(time, status) ~ group, 4), "no variance")
  expect_refusal(test(Surv(entry, time, status) ~ group), "delayed entry")
  expect_refusal(
    test(Surv(time, status) ~ group, weights = data$weight),
    "sampling weights"
  )
  formula <- Surv(time, status) ~ group
  expect_refusal(test(formula, method = "saddlepoint"), "`method = ")
  expect_refusal(test(formula, gamma = 1), "`gamma` does not apply")
  expect_refusal(test(formula, robust = TRUE), "`robust = TRUE` does not")
  expect_refusal(test(formula, cluster = block), "`cluster` does not")
  expect_refusal(test(Surv(time, status) ~ group + cluster(block)), "cluster")
  expect_refusal(test(formula, alternative = "less", cause = 1:2), "`cause`")
  expect_refusal(surv_test(formula, data), "`cause`")
  fit <- surv_incidence(formula, data)
  expect_refusal(surv_test(fit, cause = 1, censored = 0), "`censored` needs")
  for (given in list(fit, quietly(surv_smooth(fit)))) {
    expect_refusal(surv_test(given), "no `cause` was given.*\"1\", \"2\"")
  }
  single <- surv_km(Surv(time, status) ~ x, aml)
  expect_refusal(surv_test(single, cause = 1), "single")
})
