# The arguments `rmean` and `scale` of `print()` and `summary()`.

#' The restricted means that `rmean` asks for, or `NULL` for none
#'
#' @param fit A fit.
#' @param rmean The user's `rmean`, of any type.
#' @noRd
asked_means <- function(fit, rmean) {
  if (is.character(rmean)) {
    rmean <- check_choice(rmean, "rmean", c("none", "common", "individual"))
  }
  if (is.null(rmean) || identical(rmean, "none")) {
    return(NULL)
  }
  ends <- last_times(fit)
  if (identical(rmean, "individual")) {
    each <- lapply(seq_along(ends), function(k) surv_rmst(fit[k], ends[k]))
    return(do.call(rbind, each))
  }
  tau <- check_times(
    if (identical(rmean, "common")) max(ends) else rmean,
    "rmean",
    fit$unit,
    paste0(
      "\"none\", \"common\", \"individual\" or a time from ",
      time_origin(fit),
      " on"
    ),
    function(x) is.finite(x) & x >= time_origin(fit),
    size = 1L
  )
  surv_rmst(fit, tau)
}

#' `glance()`, with restricted means before the median as survfit has them
#'
#' @param table Data frame, from `glance()`.
#' @param means Data frame, from `asked_means()`, or `NULL`.
#' @noRd
with_means <- function(table, means) {
  if (is.null(means)) {
    return(table)
  }
  added <- list(rmean = means$estimate, "se(rmean)" = means$std.error)
  new_table(append(table, added, match("events", names(table))))
}

#' @inheritParams with_means
#' @return A sentence that gives the horizon, or `NULL`.
#' @noRd
horizon_note <- function(means) {
  if (is.null(means)) {
    return(NULL)
  }
  beyond <- unique(means$strata[means$extrapolated])
  paste0(
    paste("rmean is the", type_noun(means, "rmst"), "up to "),
    if (all(means$tau == means$tau[1L])) {
      paste("time", signif(means$tau[1L], 6L))
    } else {
      "each group's last observed time"
    },
    if (length(beyond) > 0L) {
      paste(", which is past the last observation in group", listing(beyond))
    },
    "."
  )
}

#' A table whose times are divided by `scale`
#'
#' @param table Data frame, or `NULL`.
#' @param scale Number.
#' @param type String: the quantity that its estimates and limits are of.
#' @noRd
rescaled <- function(table, scale, type) {
  times <- c("time", "tau", "gap.time", "rmean", "se(rmean)")
  quantity <- quantities[[type]]
  values <- c("median", estimate_columns, quantity$column, curve_elements)
  for (name in intersect(c(times, values), names(table))) {
    power <- if (name %in% times) 1 else quantity$power
    table[[name]] <- table[[name]] / scale^power
  }
  table
}

#' The same for `glance()`, whose limits are those of a median or an incidence
#'
#' @inheritParams rescaled
#' @inheritParams with_means
#' @noRd
rescaled_overview <- function(table, means, scale) {
  type <- if (is.null(table[["median"]])) "cdf" else "quantile"
  rescaled(with_means(table, means), scale, type)
}
