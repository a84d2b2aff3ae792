#' A study's rows for one model and sample size
#'
#' @param tallies Named list: each estimator's tally.
#' @param estimators Named list of strings and functions.
#' @noRd
summarise_cell <- function(tallies, estimators) {
  is_km <- vapply(estimators, identical, NA, "km")
  reference <- tallies[[which.max(is_km)]]$scores$survival
  rows <- lapply(unname(tallies), function(tally) {
    scores <- tally$scores
    done <- !is.na(scores$survival)
    c(
      runs = sum(done),
      survival = split_error(scores$survival[done], tally$survival),
      survival = paired_ratio(scores$survival, reference),
      density = split_error(scores$density[done], tally$density),
      p10 = percentile_error(scores$p10[done]),
      p95 = percentile_error(scores$p95[done]),
      vapply(scores[-1:-4], mean, 0, na.rm = TRUE)
    )
  })
  values <- do.call(rbind, rows)
  values[is.nan(values)] <- NA
  data.frame(estimator = names(tallies), values)
}

standard_error <- function(x) stats::sd(x) / sqrt(length(x))

#' @param errors Double: each run's integrated squared error.
#' @param sums Double: the errors at each point, summed over runs.
#' @noRd
split_error <- function(errors, sums) {
  bias2 <- sum(sums^2) / length(errors)^2
  c(
    mise = mean(errors),
    se = standard_error(errors),
    bias2 = bias2,
    variance = mean(errors) - bias2
  )
}

#' A ratio of means over the same runs, with its delta-method error
#'
#' @param errors,reference Double: each run's integrated squared error.
#' @noRd
paired_ratio <- function(errors, reference) {
  both <- !is.na(errors + reference)
  ratio <- mean(errors[both]) / mean(reference[both])
  spread <- standard_error(errors[both] - ratio * reference[both])
  c(ratio = ratio, ratio.se = spread / mean(reference[both]))
}

#' @param errors Double: each run's error, not finite if it has no percentile.
#' @noRd
percentile_error <- function(errors) {
  finite <- errors[is.finite(errors)]
  c(
    bias = mean(finite),
    rmse = sqrt(mean(finite^2)),
    missing = 1 - length(finite) / length(errors)
  )
}

#' The mean and standard deviation of each estimator, at the times of the truth
#'
#' @param tallies Named list: each estimator's tally.
#' @param truth List, from `model_truth()`.
#' @noRd
mean_curves <- function(tallies, truth) {
  times <- truth[c("survival.times", "density.times")]
  points <- data.frame(
    type = rep(c("survival", "density"), lengths(times)),
    time = unlist(times, use.names = FALSE),
    truth = c(truth$survival, truth$density)
  )
  tables <- lapply(names(tallies), function(name) {
    tally <- tallies[[name]]
    runs <- sum(!is.na(tally$scores$survival))
    mean <- tally$sums[seq_len(nrow(points))] / runs
    spread <- (tally$squares[seq_along(mean)] - runs * mean^2) / (runs - 1)
    cbind(estimator = name, points, mean = mean, sd = sqrt(pmax(spread, 0)))
  })
  do.call(rbind, tables)
}
