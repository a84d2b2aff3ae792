#' The log-rank test of a fit's curves as a line of text, or `NULL` with a
#' warning
#'
#' Every curve is a group, even one that a `strata()` term made.
#'
#' @param fit A fit.
#' @noRd
log_rank_note <- function(fit) {
  obstacle <- if (length(fit$strata) < 2L) {
    "there is only one group"
  } else if (length(fit$strata) > max_test_groups) {
    paste("it has a limit of", big(max_test_groups), "groups")
  } else {
    fit_test_obstacle(fit, has_plain_rows(fit))
  }
  p <- if (is.null(obstacle)) log_rank_p(fit)
  if (length(p) == 0L || is.na(p)) {
    warn(
      "`pval` shows no log-rank test, because ",
      obstacle[1L] %||% "no event has two groups at risk",
      ". Drop `pval`.",
      if (length(obstacle) > 1L) paste0(" ", obstacle[2L])
    )
    return(NULL)
  }
  p_value_text("Log-rank", p)
}

#' @param test String: the test's name.
#' @param p Number.
#' @noRd
p_value_text <- function(test, p) {
  if (p < 1e-4) {
    paste(test, "p < 0.0001")
  } else {
    paste(test, "p =", format(signif(p, 2L), scientific = FALSE))
  }
}

#' Is each row a subject of weight 1? Then the usual test holds, even if the fit
#' has a robust variance.
#'
#' @param fit A fit.
#' @noRd
has_plain_rows <- function(fit) {
  !isTRUE(fit$refitted) &&
    !any(c("weights", "id", "cluster") %in% names(fit$call)) &&
    !"cluster" %in% all.names(fit_formula(fit))
}

#' @param fit A fit that can be tested.
#' @noRd
log_rank_p <- function(fit) {
  # A curve whose weights are all zero has nothing to compare.
  weighed <- rowsum(fit$steps$n.risk, step_strata(fit)) > 0
  if (sum(weighed) < 2L) {
    return(NULL)
  }
  fit <- if (all(weighed)) fit else fit[which(weighed)]
  sample <- counted_sample(fit, test_layout(fit, fit$call, stratify = FALSE))
  settings <- list(rho = 0, gamma = 0, method = "normal")
  test_row(log_rank_sums(sample, NULL, settings), "two.sided")$p.value
}

#' The test of each cause, among whichever groups share a panel
#'
#' @inheritParams cause_lines
#' @return As for `log_rank_notes()`.
#' @noRd
cause_notes <- function(fit, causes, type) {
  test <- function(label, fit) {
    cause <- match(label, fit$causes)
    switch(
      type,
      survival = log_rank_note(event_free_steps(fit)),
      cumhaz = ,
      hazard = log_rank_note(cause_specific_fit(cause, fit)),
      gray_note(fit, cause)
    )
  }
  # What rules out the test of one cause often rules out all: say it once.
  said <- character()
  once <- function(warning) {
    if (conditionMessage(warning) %in% said) invokeRestart("muffleWarning")
    said <<- c(said, conditionMessage(warning))
  }
  tests <- function(labels, fit) {
    withCallingHandlers(lapply(labels, test, fit), saddlesurv_warning = once)
  }
  overall <- tests(causes, fit)
  if (all(lengths(overall) == 0L)) {
    return(NULL)
  }
  function(curves) {
    strata <- unique((curves - 1L) %/% length(causes) + 1L)
    own <- unique((curves - 1L) %% length(causes) + 1L)
    whole <- length(strata) == length(fit$strata)
    notes <- if (whole) overall[own] else tests(causes[own], fit[strata])
    found <- lengths(notes) > 0L
    if (any(found)) {
      names <- if (length(own) > 1L) paste0(causes[own][found], ": ")
      paste0(names, unlist(notes), collapse = "\n")
    }
  }
}

#' Gray's test of a fit's curves as a line of text, or `NULL` with a warning
#'
#' Every curve is a group, even one that a `strata()` term made.
#'
#' @param cause Integer: the cause's number.
#' @inheritParams causes_scene
#' @noRd
gray_note <- function(fit, cause) {
  count <- length(fit$strata)
  obstacle <- if (count < 2L) {
    "there is only one group"
  } else if (count > max_gray_groups) {
    paste("it has a limit of", max_gray_groups, "groups")
  } else if (!is.null(gray_obstacle(fit))) {
    paste("it does not allow for", gray_obstacle(fit))
  }
  if (is.null(obstacle)) {
    sums <- gray_sums(fit, cause, 0, matrix(seq_len(count)))
    p <- test_row(sums, "two.sided")$p.value
    if (!is.na(p)) {
      return(p_value_text("Gray's", p))
    }
    obstacle <- paste("cause", listing(fit$causes[cause]), "has too few events")
  }
  warn("`pval` does not show Gray's test, because ", obstacle, ". Drop `pval`.")
  NULL
}
