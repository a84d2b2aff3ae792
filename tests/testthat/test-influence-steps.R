# The standard errors of step curves and of their contrasts, against numerical
# derivatives in the weights.

times <- c(0.65, 1.2, 1.95)
any_cause <- Surv(entry, time, cause > 0) ~ arm
each_cause <- Surv(entry, time, cause) ~ arm
types <- c(
  survival = "survival",
  cdf = "cdf",
  cumhaz = "cumhaz",
  rmst = "rmst",
  incidence = "cdf",
  specific = "cumhaz",
  lost = "rmst"
)

# Checks every quantity of the fits that have these `arguments`.
expect_influences <- function(rows, arguments, given = NULL, ...) {
  statistic <- function(weights) {
    unlist(unname(lapply(split(seq_len(nrow(rows)), rows$arm), function(own) {
      plain_curves(rows[own, ], weights[own], times, given %||% 0)
    })))
  }
  prior <- arguments$weights %||% rep(1, nrow(rows))
  found <- plain_influence(statistic, prior, rows$arm, ...)
  errors <- function(influence) {
    clustered_errors(influence, arguments$cluster %||% seq_len(nrow(rows)))
  }
  steps <- quietly(do.call(surv_km, c(list(any_cause, rows), arguments)))
  causes <- quietly(do.call(
    surv_incidence,
    c(list(each_cause, rows), arguments)
  ))
  for (name in names(types)) {
    fit <- if (name == types[[name]]) steps else causes
    own <- which(startsWith(names(found$estimate), name))
    estimate <- found$estimate[own]
    influence <- found$influence[, own]
    at <- if (types[[name]] == "rmst") max(times) else times
    table <- if (types[[name]] == "rmst") {
      surv_rmst(fit, at, given = given)
    } else {
      predict(fit, at, types[[name]], given = given)
    }
    expect_close(table$estimate, estimate, 1e-9, label = name)
    expect_close(table$std.error, errors(influence), 1e-7, label = name)

    reference <- matrix(seq_along(own), ncol = 3)[, c(2, 2)]
    others <- matrix(seq_along(own), ncol = 3)[, -2]
    compare <- function(...) {
      quietly(surv_compare(fit, at, types[[name]], ..., "b", given = given))
    }
    expect_close(
      compare("difference")$std.error,
      errors(influence[, others] - influence[, reference]),
      1e-7,
      label = paste("The difference in", name)
    )
    logs <- sweep(influence, 2, estimate, `/`)
    ratio <- compare("ratio")
    expect_close(
      log(ratio$conf.high / ratio$estimate) / qnorm(0.975),
      ifelse(
        estimate[others] * estimate[reference] > 0,
        errors(logs[, others] - logs[, reference]),
        NA
      ),
      1e-6,
      label = paste("The ratio of", name)
    )
  }
}

rows <- shared_rows(1)
x <- cbind(x = rows$x, zyes = rows$z == "yes")

test_that("clusters that cross the groups give the jackknife's covariance", {
  expect_influences(rows, list(cluster = rows$centre))
  expect_influences(rows, list(cluster = rows$centre, weights = rows$w), 0.3)
})

test_that("adjusted standard errors allow for the weighting", {
  adjusted <- list(adjust = ~ x + z)
  expect_influences(rows, adjusted, x = x)
  sampled <- c(adjusted, list(weights = rows$w, cluster = rows$centre))
  expect_influences(rows, sampled, 0.3, x = x)
  expect_influences(
    rows,
    c(sampled, target = "c"),
    x = x,
    target = rows$arm == "c"
  )
  means <- c(x = 0.2, zyes = 0.4)
  for (arguments in list(adjusted, sampled)) {
    arguments$target <- rev(means)
    expect_influences(rows, arguments, x = x, target = means)
  }
})

test_that("subjects who change their exposure are compared with themselves", {
  moving <- shared_rows(2, 60)
  first <- seq_len(30)
  moving$id <- c(first, first)
  moving$arm[-first] <- c(a = "b", b = "c", c = "a")[moving$arm[first]]
  moving$cause[first][moving$time[first] > 0.5] <- 0
  moving$time[first] <- pmin(moving$time[first], 0.5 + first / 100)
  moving$entry <- c(rep(0, 30), moving$time[first])
  moving$time[-first] <- moving$time[-first] + moving$time[first]
  moving <- moving[c(first, 30 + which(moving$cause[first] == 0)), ]
  statistic <- function(weights) {
    sapply(c("a", "b"), function(arm) {
      own <- moving$arm == arm
      plain_curves(moving[own, ], weights[own], 1.5)$survival
    }) %*%
      c(-1, 1)
  }
  slopes <- nudged_slopes(statistic, rep(1, nrow(moving)))
  fit <- quietly(surv_km(any_cause, moving, id = id))
  expect_close(
    quietly(surv_compare(fit, 1.5))$std.error[1],
    clustered_errors(slopes, moving$id),
    1e-7
  )
})

test_that("the adjusted test divides its score by the jackknife's error", {
  two <- rows$arm != "c"
  score <- function(weights) {
    weights <- weights * two
    share <- vapply(rows$time, FUN.VALUE = 0, function(time) {
      present <- weights * (rows$entry < time & rows$time >= time)
      sum(present[rows$arm == "b"]) / max(sum(present), 1e-300)
    })
    sum(weights * (rows$cause > 0) * ((rows$arm == "b") - share))
  }
  test <- surv_test(
    any_cause,
    rows,
    weights = w,
    cluster = centre,
    adjust = ~ x + z,
    pairwise = TRUE
  )
  means <- colSums(rows$w * x) / sum(rows$w)
  found <- plain_calibration(x, rows$w, rows$arm, means)
  fixed <- c(nudged_slopes(score, found$weight))
  centred <- sweep(x, 2, means)
  influence <- 0
  for (arm in c("a", "b")) {
    share <- proportions(found$weight * (rows$arm == arm))
    own <- fixed * (rows$arm == arm)
    slopes <- solve(crossprod(centred, share * centred), colSums(own * centred))
    influence <- influence +
      (own - share * centred %*% slopes) / sqrt(1 - found$leverage) +
      proportions(rows$w) * centred %*% slopes
  }
  expect_close(
    test$pairwise$z[1],
    score(found$weight) / clustered_errors(influence, rows$centre),
    1e-7
  )
})
