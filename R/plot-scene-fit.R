#' The scene of a fit's curves
#'
#' @param fit A fit.
#' @param options List, from `plot_options()`.
#' @noRd
fit_scene <- function(fit, options) {
  fit <- with_given(fit, options$given)
  shown <- plotted_quantity(fit, options$type, options$fun)
  type <- shown$type
  transformed <- shown$values == "transformed"
  options$log[["x"]] <- options$log[["x"]] | transformed
  options$percent <- options$percent | identical(shown$fun, "pct")
  x <- time_axis(own_span(fit, type), fit$steps$time, fit$unit, options)
  causes <- shown_causes(fit, type, options)
  if (options$stacked) {
    return(stack_scene(fit, causes, type, x, options))
  }
  banded <- with_band(fit, type, options$band)
  lines <- fit_lines(banded, causes, type, x, options)
  lines$guides <- guide_points(fit, causes, type, options)
  if (transformed) {
    lines <- lapply(lines, complementary_log_log)
  }
  risk <- risk_table(fit, options, causes)
  if (length(causes) > 1L && length(fit$strata) > 1L) {
    if (length(options$legend.labs) == length(fit$strata)) {
      groups <- with_own_labels(group_labels(fit), options)$labels
      own <- curve_key(fit[1L], causes)$labels
      options$legend.labs <- paste0(rep(groups, each = length(own)), ", ", own)
      risk <- if (!is.null(risk)) replace(risk, "labels", list(groups))
    }
    options <- crossed_style(options, length(fit$strata), length(causes))
  }
  new_scene(
    lines$curve,
    curve_key(fit, causes),
    options,
    x,
    if (transformed) "log(-log(survival))" else axis_title(fit, type, causes),
    shown$values,
    beneath = lines$beneath,
    marks = lines$marks,
    guides = lines$guides,
    note = if (!isFALSE(options$pval)) {
      test_notes(fit, causes, type, options$pval)
    },
    risk = risk
  )
}

#' The labels of the causes to draw: `"any"` for survival, and `NULL` for a
#' single kind of event
#'
#' @param type String.
#' @inheritParams fit_scene
#' @noRd
shown_causes <- function(fit, type, options) {
  cause <- options$cause
  if (!has_causes(fit) && (!is.null(cause) || options$stacked)) {
    abort(
      if (options$stacked) "`stacked`" else "`cause`",
      " needs competing risks, but this fit has a single kind of event. Fit ",
      "it with `surv_incidence()`."
    )
  }
  if (is.null(cause)) {
    return(curves_of(fit, type)$causes)
  }
  if (quantities[[type]]$causes == "any") {
    abort(
      "`cause` does not apply to survival, which is freedom from every cause. ",
      "Drop it, or plot the incidence with `type = \"cdf\"`."
    )
  }
  labels <- if (is.atomic(cause)) unique(as.character(cause))
  if (length(labels) == 0L || !all(labels %in% fit$causes)) {
    reject(cause, "cause", paste("among", listing(fit$causes, most = 12L)))
  }
  labels
}

#' @param causes Character, from `shown_causes()`.
#' @inheritParams shown_causes
#' @noRd
axis_title <- function(fit, type, causes) {
  is_one <- length(causes) == 1L && quantities[[type]]$causes != "any"
  paste0(
    type_title(fit, type),
    if (is_one) c(" of ", " of cause ")[2L - grepl("[[:alpha:]]", causes)],
    if (is_one) causes,
    if (!is.null(fit[["given"]])) ", conditional"
  )
}

# The values of `fun`, as in `plot.survfit()`, and the type that each shows.
fun_types <- c(
  event = "cdf",
  cumhaz = "cumhaz",
  cloglog = "survival",
  pct = "survival"
)

#' @param fit A fit.
#' @param type,fun The user's arguments.
#' @return A list: the checked `type` and `fun`, and the kind of `values`, for
#'   `value_axis()`.
#' @noRd
plotted_quantity <- function(fit, type, fun) {
  if (!is.null(fun)) {
    fun <- check_choice(fun, "fun", names(fun_types))
    if (!is.null(type) && check_type(fit, type) != fun_types[[fun]]) {
      abort(
        "`type = \"",
        type,
        "\"` and `fun = \"",
        fun,
        "\"` ask for different curves. Give one."
      )
    }
    type <- fun_types[[fun]]
  }
  type <- check_type(fit, type)
  values <- if (identical(fun, "cloglog")) {
    "transformed"
  } else if (has_causes(fit) && type == "cdf") {
    "incidence"
  } else {
    quantities[[type]]$values
  }
  list(type = type, fun = fun, values = values)
}

#' @param table A polyline of survival, or `NULL`.
#' @noRd
complementary_log_log <- function(table) {
  if (!is.null(table)) {
    # The transformation falls, so the limits change places.
    from <- stats::setNames(value_columns[c(1L, 3L, 2L)], value_columns)
    from <- from[from %in% names(table)]
    table[names(from)] <- lapply(table[from], function(survival) {
      log(-log(pmin(pmax(survival, 0), 1)))
    })
  }
  table
}
