// The article's own words. No result bears on them: whatever does comes from `content`.

#import "article_parts.typ": *

#let title = "[Re] Sparse Variable Sharpening in High-Dimensional Kernel Density Estimation"
#show: layout.with(title)

#let works = ("nishida", "friedman", "chen", "kessy", "simonsohn", "molder")
#let cited(key) = link(label(key))[\[#(works.position(name => name == key) + 1)\]]

#block(below: 0.9em, par(justify: false, text(17pt, weight: "bold", fill: accent, title)))
#block(below: 1.3em)[
  The svskde developers \
  #text(9pt, fill: faint)[
    A replication, built by svskde #content.version. It has not been reviewed, and the paper's author
    had no part in it.
  ]
]

#for notice in content.notices {
  block(fill: shades.mixed, inset: 5pt, width: 100%, text(9pt, prose(notice)))
}

*Abstract.* #prose(content.subject)

#block(below: 0.6em)[*What reproduces.*]
#list(spacing: 0.6em, ..content.verdict.map(prose))

// Under a notice it has no room on the first page, and would leave that half empty.
#picture("overview", placement: if content.notices.len() > 0 { auto })

= The method <method>

A KDE puts a small bump on each of $N$ rows of data, and adds the bumps up. With many variables the
rows lie far apart, and the estimate is noisy. Nishida~#cited("nishida") trades some of that noise for a fixed
error: only a subset $S$ of the $d$ variables, the joint block, shares one KDE, and the rest count as independent.

Each variable gets a whole number $tau_j$, its sharpness. These add up to a budget $b$, and $S$ holds
the variables with $tau_j > 0$. A sharper variable has a narrower kernel. With $phi.alt(x; v)$ for the
centred normal density of variance $v$, the estimate is

$ hat(g)(x) = [1 / N sum_(i = 1)^N product_(j in S) phi.alt(x_j - X_(i j); h^2 \/ tau_j)]
  product_(j in.not S) [1 / N sum_(i = 1)^N phi.alt(x_j - X_(i j); h_j^2)]. $

The marginal bandwidths $h_j$ are fixed first. Then $tau$ and the joint bandwidth $h$ are chosen by
least-squares cross-validation (LSCV). Up to a constant, that estimates the integrated squared error
(ISE) against the true density $f$. Lower is better for both, and MISE is the mean ISE over samples.
There are many $tau$, so a GA searches them. A chromosome is a list of $b$ variables, its genes, and $tau_j$
counts how often $j$ occurs. In each generation, pairs of chromosomes swap or mutate genes, and the best survive.

The paper gives four kinds of evidence. _Four theorems_ state the estimate's bias, variance, rate
and limiting distribution, around its limit $g^*$, under assumptions A1 to A6. _Oracle tables_ (1 and 2) compute the MISE with
ideal settings on two designs. In J1, variables 1 and 2 form a mixture of three normals, and the rest are
independent, so the right $S$ is {1, 2}. AR1 is normal with correlations $rho^(|i - j|)$, so no
smaller $S$ is exact unless $rho = 0$. _Simulations_ (Tables 3 and 4) run the GA on one sample for each design and $N$, against
the full (or full-joint) KDE of all variables, and against PPDE, which corrects a Gaussian along a few directions, its ridges~#cited("friedman"). On J1 they report the correct selection rate (CSR),
the share of $b$ that goes to the right pair. _An application_ (Table 5) fits decathletes' results
in ten events~#cited("chen"), after whitening has removed their correlations~#cited("kessy").
#prose(content.settings.designs)

= What the paper leaves open <open>

Any replication must settle some details that a paper omits. We call one answer to each choice of
@readings a _reading_. We chose our default with the printed tables in view, so agreement with
Table 5 is partly calibration. In one place it departs from the text: a mutated gene may be any
variable. We therefore also build Tables 3 to 5 under the printed rule.

#exhibit(
  "readings",
  plain-table(content.choices, columns: (0.62fr, 1.25fr, 1fr, 1.35fr), align: left, inset: 2.8pt),
  [The open choices, and the answers that we tried.],
)

The baselines are open too. We judge the printed ones against a full KDE tuned by LSCV, and against
our own PPDE, both chosen beforehand. After seeing the printed values we added a full KDE with a capped
or a fixed bandwidth, a plain PPDE, and the Gaussian that PPDE starts from. We also show the product of
all marginals, which has no joint block. The paper's samples and seeds are not given, and our copy of it lacks
its figures, so ours follow its text.

= Results <results>

Tables and figures with a number replicate the paper's of that number, and those figures are in the appendix.
Tables and figures with a letter are ours.
Each names its data, and the command that rebuilds it under the same config. Brackets in the text hold 95% intervals.

== The claims

@overview shows each claim's statistic and thresholds. A claim about most cases is judged by the share
of samples or runs in which it holds, and any other by a test. #prose(content.headline.last())

#for (group, claims) in content.claims {
  block(sticky: true, emph(group))
  set text(9.3pt)
  set par(spacing: 0.95em)
  for claim in claims [
    *#claim.number. #if claim.origin == "ours" [Our test:] #prose(claim.claim)* #tag(claim.verdict) #prose(claim.evidence)

  ]
}

#picture("gain")
#picture("null", size: 85%)
#picture("power")

== The printed values

A printed value is _exact_ if ours is within one unit of its last digit. One that rests on random
draws is _consistent_ if it lies in the 95% range of our replications. Otherwise it _differs_.
#prose(content.settings.replications) No printed value enters the replication.

#list(..content.headline.slice(0, 4).map(prose))

In the tables, the paper's line stands above ours, or as “both” where they read alike. A bold number in
a shaded cell marks a printed mean or S.D. that differs. It is judged against our range, and not against
the one sample that the table shows. After each table, a figure sets it against the paper under both
mutation rules.

#paper-table(1)
#paper-table(2)
#picture("tables_vs_paper")

== The tables that rest on random draws

The joint test asks whether all of the GA's means and S.D.s in a table could be one of our replications.
Passing it means something only if wrong estimators fail it, so we also test tables from controls that
are wrong on purpose#if content.joint.len() > 1 [ (@joint)]. #sentences(content.power)

#paper-table(3)
#picture("figure1_vs_paper")

#if content.joint.len() > 1 {
  exhibit(
    "joint",
    plain-table(content.joint, columns: content.joint.first().len(), align: (x, _) => if x == 0 { left } else { right }),
    [The joint test: p for a single table, and otherwise the share of tables that are rejected at 5%.],
    )
}

#sentences(content.samples)

#paper-table(4)
#picture("figure2_vs_paper")
#paper-table(5)
#sentences(content.table5)

#picture("trajectory")
#picture("figure3_vs_paper")

= Robustness <robustness>

A verdict should not rest on our guesses, so we ran the studies again under the other readings of
@open. The printed tables rule a reading out if one of their means lies too far from it, by a test
that allows for the number of cells. The rest _stand_, as do any that fit as well as ours. @specification draws them as a specification
curve~#cited("simonsohn"). #prose(content.turning.first())

#list(..content.turning.slice(1).map(prose))

*Under the printed mutation rule,* with the same samples and seeds:
#sentences(content.printed_headline.slice(1, 4)) #prose(content.printed_changes)

#picture("specification", placement: auto)

= Errata <errata>

We offer these as corrections to the text.

#points("erratum")

= The paper's remarks <remarks>

#points("remark")

= Open points: what we could not settle <unsettled>

#points("open point")

= Questions for the author <questions>

Only the author can close most of these points. An answer could change our verdicts in either direction.

#enum(..content.questions.map(prose))

= Beyond the paper

The following is our own test, and has no bearing on the verdicts. #sentences(content.dimensions.slice(0, 2))

svskde also holds BlockKDE, our extension with any number of blocks, chosen by likelihood. Nothing in
this article depends on it. `make comparison` sets it against other estimators.

#heading(numbering: none)[Code and data]

The Snakemake workflow~#cited("molder") of svskde, under the MIT licence, wrote this article and every
result in it: `snakemake --cores 8 audit`. It also writes `results/report.html`, with the figures of all
studies, each claim under each reading, the code of each rule, the config and the versions used.
The decathlon data belong to the R package scar, by Yining Chen and Richard Samworth.

#heading(numbering: none)[References]

#let references = (
  nishida: [K. Nishida. Sparse variable sharpening in high-dimensional kernel density estimation. Manuscript.],
  friedman: [J. H. Friedman, W. Stuetzle and A. Schroeder. Projection pursuit density estimation. _Journal of the American Statistical Association_ 79, 599–608, 1984.],
  chen: [Y. Chen and R. J. Samworth. Generalized additive and index models with shape constraints. _Journal of the Royal Statistical Society, Series B_ 78, 729–754, 2016.],
  kessy: [A. Kessy, A. Lewin and K. Strimmer. Optimal whitening and decorrelation. _The American Statistician_ 72, 309–314, 2018.],
  simonsohn: [U. Simonsohn, J. P. Simmons and L. D. Nelson. Specification curve analysis. _Nature Human Behaviour_ 4, 1208–1214, 2020.],
  molder: [F. Mölder and others. Sustainable data analysis with Snakemake. _F1000Research_ 10, 33, 2021.],
)
#text(9pt, enum(numbering: "[1]", ..works.map(key => [#box()#label(key)#references.at(key)])))

#heading(numbering: none)[Appendix: the paper's figures, as we replicate them]

#for number in (1, 2, 3) { picture("figure" + str(number), number: number) }
