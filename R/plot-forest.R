#' Draw a forest plot of hazard ratios
#'
#' Draws each ratio as a square, whose area grows with its events, on a bar for
#' its limits. A table beside it gives each arm's events and size, the ratio,
#' and each variable's test of interaction. The solid line is at 1, and the
#' dotted one at the overall ratio. An arrow marks a bar that leaves the axis.
#'
#' @inheritParams plot.saddlesurv_fit
#' @param x,object The result of [surv_hr()], or some of its rows.
#' @param labels Named character: new names for the variables in `subgroups`,
#'   such as `c(node4 = "Over four nodes")`.
#' @param xlim Numeric: the range of the ratios, on a logarithmic axis.
#' @param breaks Numeric: the ratios at the ticks.
#' @param legend.labs Character: the groups' names, the reference's included.
#' @param lwd Number: the width of the bars.
#' @param xlab,main Strings or expressions: the titles.
#' @param col Colours: one for each group but the reference.
#' @return `plot()` returns `x`, invisibly; `autoplot()` returns a ggplot, whose
#'   table stands in its left margin.
#' @export
#' @examples
#' deaths <- subset(survival::colon, etype == 2 & rx != "Lev")
#' ratios <- surv_hr(Surv(time, status) ~ rx, deaths, subgroups = ~ sex + node4)
#' plot(ratios, labels = c(sex = "Male", node4 = "Over four nodes"))
plot.saddlesurv_hr <- function(
  x,
  ...,
  labels = NULL,
  xlim = NULL,
  breaks = NULL,
  legend.labs = NULL,
  col = NULL,
  lwd = 1.5,
  xlab = NULL,
  main = NULL
) {
  settings <- check_graphical(...)
  draw_scene(forest_scene(x, environment()), settings)
  invisible(x)
}

#' @rdname plot.saddlesurv_hr
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter, object_length_linter.
autoplot.saddlesurv_hr <- function(
  object,
  ...,
  labels = NULL,
  xlim = NULL,
  breaks = NULL,
  legend.labs = NULL,
  col = NULL,
  lwd = 1.5,
  xlab = NULL,
  main = NULL
) {
  # nolint end
  check_no_dots(...)
  scene_ggplot(forest_scene(object, environment()))
}

#' @param ratios Data frame, from `surv_hr()`.
#' @param frame Environment: the plot method's frame.
#' @noRd
forest_scene <- function(ratios, frame) {
  check_whole_ratio(ratios)
  about <- attr(ratios, "about")
  options <- plot_options(frame)
  arms <- with_own_labels(group_labels(about$named), options)$labels
  lines <- forest_lines(
    ratios,
    arms,
    check_subgroup_labels(frame$labels, ratios)
  )
  options$log[["x"]] <- TRUE
  options$xlim <- options$xlim %||% forest_range(ratios)
  options$xlab <- options$xlab %||% ratio_title(about)
  side <- forest_table(ratios, lines, arms)
  options$ylim <- c(-max(lines$line) - 0.2, 2 * max(side$estimate) + 0.9)
  options[c("ylab", "legend", "legend.labs")] <- list("", FALSE, NULL)
  compared <- sort(unique(as.integer(ratios$strata)))
  options$col <- options$col %||%
    if (length(compared) > 1L) {
      group_colours(length(arms))[compared]
    } else {
      "black"
    }
  x <- time_axis(options$xlim, options$xlim, NULL, options)
  x$breaks <- x$breaks %||% forest_ticks(x$limits)
  spans <- new_table(list(
    group = match(as.integer(ratios$strata), compared),
    time = ratios$estimate,
    estimate = -lines$line[lines$is.ratio],
    from = ratios$conf.low,
    to = ratios$conf.high,
    size = 0.6 + 1.2 * sqrt(ratios$events / max(ratios$events))
  ))
  no_curve <- c(spans[1:3], conf.low = 0, conf.high = 0, extrapolated = FALSE)
  key <- list(labels = arms[compared])
  scene <- new_scene(take(no_curve, 0L), key, options, x, "", "contrast")
  overall <- ratios$estimate[ratio_keys(ratios) == ratios$strata]
  scene$upright <- c(1, if (length(overall) == 1L && nrow(ratios) > 1L) overall)
  scene$upright[!is_within(scene$upright, x$limits)] <- NA
  scene$spans <- cut_spans(spans, x$limits)
  scene$side <- side
  scene$y$breaks <- numeric()
  scene
}

#' @param labels The user's `labels`, of any type.
#' @inheritParams forest_scene
#' @noRd
check_subgroup_labels <- function(labels, ratios) {
  known <- unique(ratios[["subgroup"]])
  is_named <- !is.null(names(labels)) && all(names(labels) %in% known)
  if (
    !is.null(labels) && !(is.character(labels) && is_named && !anyNA(labels))
  ) {
    reject(
      labels,
      "labels",
      paste("text that is named by some of", listing(known))
    )
  }
  labels
}

#' The lines of a forest: a heading for each variable, and one for each ratio
#'
#' @param arms Character: the names of all groups.
#' @param labels Named character, or `NULL`: those of some variables.
#' @inheritParams forest_scene
#' @return A table: each one's place from the top, as `line`; its `label`;
#'   whether it `is.ratio`; and the `row` of the ratios that it is or heads.
#' @noRd
forest_lines <- function(ratios, arms, labels) {
  count <- nrow(ratios)
  variable <- ratios[["subgroup"]] %||% rep("Overall", count)
  level <- ratios[["level"]] %||% rep(NA, count)
  is_first <- variable != c("", variable[-count])
  title <- sub("^I\\((.*)\\)$", "\\1", variable)
  is_renamed <- variable %in% names(labels)
  title[is_renamed] <- labels[variable[is_renamed]]
  label <- ifelse(is.na(level), title, level)
  if (length(arms) > 2L) {
    label <- paste0(
      ifelse(is.na(level), "", paste0(level, ": ")),
      arms[ratios$strata]
    )
  }
  is_headed <- is_first & (!is.na(level) | length(arms) > 2L)
  row <- rep(seq_len(count), 1L + is_headed)
  is_ratio <- !duplicated(row, fromLast = TRUE)
  new_table(list(
    line = cumsum(1 + 0.35 * (is_first[row] & !duplicated(row))) + 0.6,
    label = ifelse(is_ratio, label[row], title[row]),
    is.ratio = is_ratio,
    is.heading = is_first[row] & !duplicated(row),
    row = row
  ))
}

#' The cells of the table beside a forest
#'
#' @param lines Data frame, from `forest_lines()`.
#' @inheritParams forest_lines
#' @noRd
forest_table <- function(ratios, lines, arms) {
  about <- attr(ratios, "about")
  own <- take(about$counts, match(ratio_identities(ratios), about$counts$key))
  share <- function(events, n) paste0(big(events), "/", big(n))
  of_ratios <- function(text) ifelse(lines$is.ratio, text[lines$row], "")
  arm <- function(name) {
    paste(c(strwrap(name, 15L), "Events/n"), collapse = "\n")
  }
  columns <- list(
    c(if (is.null(ratios[["level"]])) "" else "Subgroup", lines$label),
    c(
      arm(if (length(arms) > 2L) "Group" else arms[ratios$strata[1L]]),
      of_ratios(share(own$events, own$n))
    ),
    c(
      arm(arms[ratios$reference[1L]]),
      of_ratios(share(ratios$events - own$events, ratios$n - own$n))
    ),
    c(
      paste0("Hazard ratio\n(", format(100 * about$conf.int), "% CI)"),
      of_ratios(ratio_text(ratios))
    )
  )
  p <- ratios[["p.interaction"]][lines$row]
  if (any(!is.na(p))) {
    text <- ifelse(
      p < 0.001,
      "<0.001",
      sprintf(ifelse(p < 0.1, "%.3f", "%.2f"), p)
    )
    columns[[5L]] <- c(
      "p for\ninteraction",
      ifelse(lines$is.heading & !is.na(p), text, "")
    )
  }
  column <- rep(seq_along(columns), each = nrow(lines) + 1L)
  is_heading <- c(TRUE, lines$is.heading)
  cells <- new_table(list(
    text = unlist(columns),
    column = column,
    estimate = rep(c(0, -lines$line), length(columns)),
    bold = is_heading & column == 1L | !duplicated(column),
    indent = !is_heading & column == 1L
  ))
  # A heading grows upwards.
  top <- !duplicated(column)
  tall <- label_lines(cells$text[top])
  cells$text[top] <- paste0(strrep("\n", max(tall) - tall), cells$text[top])
  cells$estimate[top] <- 0.5 * max(tall) - 1.25
  take(cells, nzchar(cells$text))
}

#' A range that holds 1 and the estimates, and the limits that are not far out
#'
#' @inheritParams forest_scene
#' @noRd
forest_range <- function(ratios) {
  core <- range(log(ratios$estimate), 0, finite = TRUE)
  whole <- range(log(unlist(ratios[value_columns])), -0.2, 0.2, finite = TRUE)
  ends <- pmin(pmax(whole, core[1L] - log(8)), core[2L] + log(8))
  open <- c(any(ratios$estimate %in% 0), any(ratios$estimate %in% Inf))
  exp(ends + c(-1, 1) * (0.03 + 0.7 * open))
}

#' The finest of some series of round ratios that has at most five on the axis
#'
#' @param limits Double: the axis' range.
#' @noRd
forest_ticks <- function(limits) {
  series <- list(
    c(0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10),
    c(0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50),
    c(0.01, 0.05, 0.2, 1, 5, 20, 100),
    10^(-9:9)
  )
  ticks <- lapply(series, function(at) at[is_within(at, limits)])
  Find(function(at) length(at) %in% 2:5, ticks) %||% round_ticks(limits, TRUE)
}
