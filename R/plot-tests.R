# The p-values on a plot. Every curve is a group, even one that a `strata()`
# term made.

#' A plot's `pval`: TRUE, FALSE, or the text to show
#'
#' @param pval The user's `pval`, of any type.
#' @noRd
check_pval <- function(pval) {
  if (inherits(pval, "saddlesurv_hr")) {
    return(ratio_pval(pval))
  }
  if (inherits(pval, "htest") && isTRUE(pval$p.value >= 0)) {
    return(paste0(
      paste(strwrap(pval$method, 36L), collapse = "\n"),
      "\n",
      if (any(pval$alternative %in% c("less", "greater"))) "One-sided ",
      if (is_mid_p(pval)) "mid-",
      p_text(pval$p.value)
    ))
  }
  is_one <- length(pval) == 1L && (is.logical(pval) || is.character(pval))
  if (!is_one || is.na(pval)) {
    wanted <- "TRUE or FALSE, a result of `surv_test()` or `surv_hr()`, or text"
    reject(pval, "pval", wanted)
  }
  if (nzchar(pval)) pval[[1L]] else FALSE
}

#' @param p Number: a p-value.
#' @noRd
p_text <- function(p) {
  value <- format(signif(p, 2L), scientific = FALSE)
  if (p < 1e-4) "p < 0.0001" else paste("p =", value)
}

#' The test of each cause, among whichever groups share a panel
#'
#' @param pval The result of `check_pval()`. The user's own text is of the whole
#'   fit, so only the first panel has it.
#' @inheritParams fit_lines
#' @return A function of the numbers of a panel's curves, which gives its text;
#'   or `NULL`, with a warning, if the fit allows no test.
#' @noRd
test_notes <- function(fit, causes, type, pval = TRUE) {
  if (is.character(pval)) {
    return(function(curves) if (1L %in% curves) pval)
  }
  if (!is.null(fit[["given"]])) {
    abort(
      "`pval = TRUE` tests all of follow-up, so it does not go with `given`. ",
      "Give it a `surv_test()` of the rows that pass that time."
    )
  }
  test <- function(label, fit) {
    if (!has_causes(fit)) {
      return(log_rank_note(fit))
    }
    switch(
      quantities[[type]]$causes,
      any = log_rank_note(single_event_fit(NULL, fit)),
      hazard = log_rank_note(single_event_fit(match(label, fit$causes), fit)),
      incidence = gray_note(fit, match(label, fit$causes))
    )
  }
  # What rules out the test of one cause often rules out all: say it once.
  said <- NULL
  tests <- function(labels, fit) {
    notes <- lapply(labels, test, fit)
    obstacles <- unlist(lapply(notes, `[`, c("obstacle", "caveat")))
    obstacles <- setdiff(obstacles, said)
    said <<- c(said, obstacles)
    lapply(obstacles, warn)
    lapply(notes, `[[`, "text")
  }
  labels <- causes %||% "any"
  overall <- tests(labels, fit)
  if (all(lengths(overall) == 0L)) {
    return(NULL)
  }
  function(curves) {
    strata <- unique((curves - 1L) %/% length(labels) + 1L)
    own <- unique((curves - 1L) %% length(labels) + 1L)
    whole <- length(strata) == length(fit$strata)
    notes <- if (whole) overall[own] else tests(labels[own], fit[strata])
    tested <- lengths(notes) > 0L
    if (any(tested)) {
      names <- if (length(own) > 1L) paste0(labels[own][tested], ": ")
      paste0(names, unlist(notes), collapse = "\n")
    }
  }
}

#' A list with the `text` of a p-value, or else the `obstacle` to it
#'
#' @param name String: that of the test.
#' @param fit A fit.
#' @param most Number: the most groups that the test takes.
#' @param obstacle Character or `NULL`: what else rules it out, and any remedy.
#' @param p Number, evaluated only if nothing does. It may be missing.
#' @param lack String: why it would be missing.
#' @noRd
test_note <- function(name, fit, most, obstacle, p, lack) {
  if (length(fit$strata) < 2L) {
    obstacle <- "there is only one group"
  } else if (length(fit$strata) > most) {
    obstacle <- paste("it has a limit of", big(most), "groups")
  } else if (is.null(obstacle) && !is.na(p)) {
    return(list(text = paste(name, p_text(p))))
  }
  reason <- paste0(
    "`pval` ",
    if (name == "Log-rank") "shows no log-rank" else "does not show Gray's",
    paste0(" test, because ", obstacle[1L] %||% lack, ". Drop `pval`.")
  )
  list(obstacle = paste(c(reason, obstacle[-1L]), collapse = " "))
}

#' @param fit A single-event fit.
#' @noRd
log_rank_note <- function(fit) {
  # If each row is a subject of weight 1, the usual test holds, even with a
  # robust variance.
  is_plain <- !isTRUE(fit$refitted) && is.null(c(fit$weighting, fit$overlap))
  note <- test_note(
    "Log-rank",
    fit,
    max_test_groups,
    fit_test_obstacle(fit, is_plain),
    log_rank_p(fit),
    "no event has two groups at risk"
  )
  c(note, list(caveat = if (!is.null(note$text)) ignored_parameter(fit)))
}

#' @param fit A fit that can be tested.
#' @noRd
log_rank_p <- function(fit) {
  # A curve whose weights are all zero has nothing to compare.
  weighed <- rowsum(fit$steps$n.risk, step_strata(fit)) > 0
  if (sum(weighed) < 2L) {
    return(NA)
  }
  fit <- if (all(weighed)) fit else fit[which(weighed)]
  sample <- counted_sample(fit, test_layout(fit, fit$call, stratify = FALSE))
  settings <- list(rho = 0, gamma = 0, method = "normal")
  settings$family <- "fleming-harrington"
  test_row(log_rank_sums(sample, NULL, settings), "two.sided")$p.value
}

#' @param fit A competing-risks fit.
#' @param cause Integer: the cause's number.
#' @noRd
gray_note <- function(fit, cause) {
  obstacle <- gray_obstacle(fit)
  cells <- matrix(seq_along(fit$strata))
  test_note(
    "Gray's",
    fit,
    max_gray_groups,
    if (!is.null(obstacle)) paste("it does not allow for", obstacle),
    test_row(gray_sums(fit, cause, 0, cells), "two.sided")$p.value,
    paste("cause", listing(fit$causes[cause]), "has too few events")
  )
}
