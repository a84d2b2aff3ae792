# Simulates event and censoring times that a copula links, and rewrites the
# figures in docs/inference.md. With the package installed, run it
# from the project's root: Rscript scripts/study-copula.R

library(saddlesurv)
source("scripts/documents.R")
runs <- 2000
truth <- c(0.75, 0.5, 0.25)
set.seed(1)

# Each gives n pairs of uniform variables with Kendall's tau `kendall`.
pairs <- list(
  # The frailties are those of Marshall and Olkin (1988).
  clayton = function(n, kendall) {
    theta <- 2 * kendall / (1 - kendall)
    (1 + matrix(rexp(2 * n), n) / rgamma(n, 1 / theta))^(-1 / theta)
  },
  gumbel = function(n, kendall) {
    a <- 1 - kendall
    angle <- runif(n, 0, pi)
    stable <- sin(a * angle) / sin(angle)^(1 / a) *
      (sin((1 - a) * angle) / rexp(n))^((1 - a) / a)
    exp(-(matrix(rexp(2 * n), n) / stable)^a)
  },
  frank = function(n, kendall) {
    theta <- frank_theta[[format(kendall)]]
    first <- runif(n)
    p <- runif(n)
    share <- p * expm1(-theta) / (p + (1 - p) * exp(-theta * first))
    cbind(first, -log1p(share) / theta)
  }
)

frank_theta <- sapply(c("-0.3" = -0.3, "0.5" = 0.5), function(kendall) {
  gap <- function(theta) {
    debye <- integrate(function(t) t / expm1(t), 0, theta)$value / theta
    1 - 4 * (1 - debye) / theta - kendall
  }
  uniroot(gap, sign(kendall) * c(0.1, 50), tol = 1e-9)$root
})

one_run <- function(n, family, kendall) {
  latent <- -log(pairs[[family]](n, kendall))
  event <- latent[, 1]
  censoring <- latent[, 2] / 0.7
  seen <- Surv(pmin(event, censoring), event <= censoring)
  fit <- surv_copula(seen, kendall = kendall, family = family)
  fits <- list(surv_km(seen), fit, suppressWarnings(surv_smooth(fit)))
  vapply(fits, FUN.VALUE = numeric(6), function(fit) {
    table <- predict(fit, -log(truth), extend = TRUE)
    covered <- table$conf.low <= truth & truth <= table$conf.high
    c(table$estimate - truth, covered %in% TRUE)
  })
}

one_cell <- function(n, family, kendall) {
  means <- rowMeans(replicate(runs, one_run(n, family, kendall)), dims = 2)
  worst <- function(k) {
    sprintf("%+.3f", means[which.max(abs(means[1:3, k])), k])
  }
  coverage <- function(k) toString(sprintf("%.1f", 100 * means[4:6, k]))
  data.frame(
    Family = family,
    kendall = format(kendall),
    n = format(n, big.mark = ","),
    "Bias, Kaplan-Meier" = worst(1),
    "Bias" = worst(2),
    "Coverage, %" = coverage(2),
    "Bias, smoothed" = worst(3),
    "Coverage, smoothed" = coverage(3),
    check.names = FALSE
  )
}

links <- data.frame(
  family = c("clayton", "clayton", "frank", "frank", "gumbel"),
  kendall = c(0.25, 0.75, -0.3, 0.5, 0.5)
)
cells <- merge(data.frame(n = c(50, 2000)), links)
write_section(
  "docs/inference.md",
  "copula",
  markdown_table(do.call(rbind, do.call(Map, c(one_cell, cells))))
)
