# The work for each event time grows as the cube of the number of groups.
max_gray_groups <- 100L

#' Gray's test that groups have the same cumulative incidence of one cause
#'
#' @param fit A competing-risks fit, smooth or not.
#' @param cause The user's `cause`, of any type.
#' @param settings List, from `test_settings()`. Each time has the weight
#'   \eqn{(1 - F(t-))^\rho}.
#' @return The result of `surv_test()`.
#' @noRd
gray_test <- function(fit, cause, settings) {
  if (!has_causes(fit)) {
    abort(
      "`cause` needs competing risks, but this fit has a single kind of ",
      "event. Fit it with `surv_incidence()`, or drop `cause`."
    )
  }
  obstacle <- gray_obstacle(fit)
  if (!is.null(obstacle)) {
    abort(
      "Gray's test does not allow for ",
      obstacle,
      ". Compare the incidences, or the time lost, with `surv_compare()`."
    )
  }
  cause <- match_cause(cause, fit)
  label <- fit$causes[cause]
  layout <- test_layout(fit, fit$call)
  cells <- gray_cells(layout)
  compare <- function(pair, scores = NULL) {
    rows <- pair %||% seq_len(nrow(cells))
    sums <- gray_sums(fit, cause, settings$rho, cells[rows, , drop = FALSE])
    if (is.null(pair) && all(sums$covariance == 0)) {
      abort(
        "Gray's test has no variance for cause ",
        listing(label),
        ": too few of its events occur while two or more groups are at risk."
      )
    }
    sums
  }
  title <- paste0(
    "Gray's test for cause ",
    listing(label),
    if (settings$rho != 0) paste0(" (rho = ", format(settings$rho), ")")
  )
  test <- test_result(compare, layout, settings, title)
  test[c("rho", "cause")] <- list(settings$rho, label)
  test
}

#' Refuse the options of `surv_test()` that Gray's test does not have
#'
#' @param call The matched call of `surv_test()`.
#' @inheritParams gray_test
#' @noRd
check_gray_options <- function(call, settings) {
  stray <- c(
    if (settings$method != "normal") "method = \"saddlepoint\"",
    if (settings$gamma != 0) "gamma",
    if (settings$family != "fleming-harrington") "family",
    if (isTRUE(settings$robust)) "robust = TRUE",
    intersect(names(call), c("id", "cluster")),
    if (!is.null(call[["adjust"]])) "adjust"
  )
  if (length(stray) > 0L) {
    abort(
      "`",
      stray[1L],
      "` does not apply to Gray's test, which `cause` asks for. Drop it, or ",
      "test the cause-specific hazard, with a status such as `status == 1` ",
      "and no `cause`. `surv_compare()` can compare clustered or adjusted ",
      "incidences."
    )
  }
}

#' What a fit has that Gray's test does not allow for, or `NULL`
#'
#' @inheritParams gray_test
#' @noRd
gray_obstacle <- function(fit) {
  if (fit$type == "counting") {
    "delayed entry, `Surv(start, stop, status)`"
  } else if (!is.null(fit[["adjustment"]])) {
    "`adjust`"
  } else if (fit$robust) {
    "sampling weights or clusters"
  }
}

#' Which of a fit's curves is each group of each stratum of the test?
#'
#' @param layout List, from `test_layout()`.
#' @return An integer matrix with a row for each group and a column for each
#'   stratum. A group that a stratum lacks has 0.
#' @noRd
gray_cells <- function(layout) {
  count <- length(layout$labels)
  if (count > max_gray_groups) {
    abort(
      "Gray's test compares from 2 to ",
      max_gray_groups,
      " groups, but the right side of `formula` gives ",
      big(count),
      "."
    )
  }
  cells <- matrix(0L, count, layout$strata)
  cells[cbind(layout$group, layout$stratum)] <- seq_along(layout$group)
  cells
}

#' The score of some groups and its covariance, as `test_result()` takes them
#'
#' @param cause Integer: the cause's number.
#' @param rho Number.
#' @param cells Some rows of `gray_cells()`.
#' @inheritParams gray_test
#' @noRd
gray_sums <- function(fit, cause, rho, cells) {
  sums <- core(
    "incidence_gray",
    fit = fit,
    cause = cause,
    rho = rho,
    cells = cells[, colSums(cells) > 0, drop = FALSE],
    groups = nrow(cells)
  )
  sums$score <- sums$observed - sums$expected
  # In a tiny sample with ties the estimate need not be a covariance at all.
  if (!is_covariance(matrix(sums$covariance, nrow(cells)))) {
    sums$covariance[] <- 0
  }
  sums
}

#' @param x A symmetric matrix, which may be singular.
#' @noRd
is_covariance <- function(x) {
  if (!all(is.finite(x))) {
    return(FALSE)
  }
  scale <- sqrt(abs(diag(x)))
  scale[scale == 0] <- 1
  values <- eigen(x / outer(scale, scale), TRUE, only.values = TRUE)$values
  all(values > -sqrt(.Machine$double.eps))
}
