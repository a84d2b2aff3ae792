# Slow and obvious versions of what the core does with influences.

# Rows in three groups, with ties, late entries, two causes and clusters that
# cross the groups.
shared_rows <- function(seed, n = 54) {
  withr::local_seed(seed)
  rows <- data.frame(
    arm = rep_len(c("a", "b", "c"), n),
    x = stats::rnorm(n),
    z = rep_len(rep(c("no", "yes"), each = 3), n),
    centre = sample(rep_len(1:18, n)),
    w = stats::runif(n, 0.5, 2),
    entry = 0.5 * stats::rbinom(n, 1, 0.2)
  )
  rows$time <- rows$entry + ceiling(20 * stats::rexp(n, exp(rows$x / 2))) / 10
  rows$cause <- sample(0:2, n, TRUE, c(0.25, 0.45, 0.3))
  rows
}

# One group's curves at each of the increasing `times`, with the areas up to the
# last of them, among those who are free of events at `given`.
plain_curves <- function(rows, weights, times, given = 0) {
  grid <- sort(unique(c(given, times, rows$time[rows$time > given])))
  at_risk <- weights %*%
    (outer(rows$entry, grid, `<`) &
      outer(rows$time, grid, `>=`))
  rates <- sapply(1:2, function(cause) {
    events <- (weights * (rows$cause == cause)) %*% outer(rows$time, grid, `==`)
    ifelse(events > 0 & grid > given, events / at_risk, 0)
  })
  survival <- cumprod(1 - rowSums(rates))
  incidence <- apply(rates * c(1, survival)[seq_along(grid)], 2, cumsum)
  widths <- diff(pmin(c(grid, Inf), max(times)))
  at <- match(times, grid)
  list(
    survival = survival[at],
    cdf = 1 - survival[at],
    cumhaz = cumsum(rowSums(rates))[at],
    rmst = sum(widths * survival),
    incidence = c(incidence[at, ]),
    specific = c(apply(rates, 2, cumsum)[at, ]),
    lost = c(widths %*% incidence)
  )
}

# The weights that give each group these `means` of `x`, and their leverages.
plain_calibration <- function(x, prior, group, means) {
  found <- data.frame(weight = prior, leverage = 0)
  for (own in split(seq_along(group), group)) {
    centred <- sweep(x[own, , drop = FALSE], 2, means)
    share <- prior[own] / sum(prior[own])
    for (step in 1:12) {
      inverse <- solve(crossprod(centred, share * centred))
      share <- share * c(exp(-centred %*% inverse %*% colSums(share * centred)))
      share <- share / sum(share)
    }
    found$weight[own] <- share * sum(prior[own])
    found$leverage[own] <- share * (1 + rowSums(centred %*% inverse * centred))
  }
  found
}

# The derivatives of `statistic` in each log weight, with a row for each.
nudged_slopes <- function(statistic, weights) {
  slopes <- apply(diag(1e-5, length(weights)), 1, function(nudge) {
    (statistic(weights * (1 + nudge)) - statistic(weights * (1 - nudge))) / 2e-5
  })
  t(rbind(slopes))
}

# The `estimate` of a `statistic` of the rows' weights, and each row's
# `influence`. With covariates `x`, the weights are calibrated to the `target`:
# means, or a flag for each row that is in it.
plain_influence <- function(statistic, prior, group, x = NULL, target = TRUE) {
  if (is.null(x)) {
    return(list(
      estimate = statistic(prior),
      influence = nudged_slopes(statistic, prior)
    ))
  }
  means <- function(prior) {
    share <- prior * target
    if (is.logical(target)) colSums(share * x) / sum(share) else target
  }
  under <- function(own, population) {
    statistic(plain_calibration(x, own, group, means(population))$weight)
  }
  leverage <- plain_calibration(x, prior, group, means(prior))$leverage
  within <- nudged_slopes(function(nudged) under(nudged, prior), prior)
  through <- nudged_slopes(function(nudged) under(prior, nudged), prior)
  list(
    estimate = under(prior, prior),
    influence = within / sqrt(1 - leverage) + through
  )
}

clustered_errors <- function(influence, cluster) {
  sqrt(colSums(rowsum(influence, cluster)^2))
}
