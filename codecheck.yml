---
# The outputs that a CODECHECK should compare. `make results` builds them, and `make verify` holds
# them to the copies in results/reference/. docs/development.md lists what a person must add here.
version: https://codecheck.org.uk/spec/config/1.0/

paper:
  title: "[Re] Sparse Variable Sharpening in High-Dimensional Kernel Density Estimation"
  authors:
    - name: The svskde developers

manifest:
  - {file: results/article.pdf, comment: "The article"}
  - {file: results/figures/figure1.png, comment: "Figure 1"}
  - {file: results/figures/figure2.png, comment: "Figure 2"}
  - {file: results/figures/figure3.png, comment: "Figure 3"}
  - {file: results/tables/table1.md, comment: "Table 1"}
  - {file: results/tables/table2.md, comment: "Table 2"}
  - {file: results/tables/table3.md, comment: "Table 3"}
  - {file: results/tables/table4.md, comment: "Table 4"}
  - {file: results/tables/table5.md, comment: "Table 5"}
  - {file: results/audit/agreement.png, comment: "Figure A"}
  - {file: results/audit/figure1_vs_paper.png, comment: "Figure B"}
  - {file: results/studies/gain.png, comment: "Figure C"}
  - {file: results/studies/power.png, comment: "Figure D"}
  - {file: results/studies/automatic.png, comment: "Figure E"}
  - {file: results/audit/overview.png, comment: "Figure F"}
  - {file: results/audit/tables_vs_paper.png, comment: "Figure G"}
  - {file: results/studies/across.png, comment: "Figure H"}
  - {file: results/audit/figure2_vs_paper.png, comment: "Figure J"}
  - {file: results/audit/trajectory.png, comment: "Figure K"}
  - {file: results/audit/figure3_vs_paper.png, comment: "Figure L"}
  - {file: results/audit/specification.png, comment: "Figure M"}
  - {file: results/studies/theorems.png, comment: "Figure N"}
  - {file: results/studies/budget.png, comment: "Figure O"}
  - {file: results/studies/searches.png, comment: "Figure P"}
  - {file: results/studies/dimensions.png, comment: "Figure Q"}
  - {file: results/studies/null.png, comment: "Figure R"}
  - {file: results/audit/fragility.csv, comment: "The data of Table A"}
  - {file: results/studies/across_summary.csv, comment: "The data of Table B and Table E"}
  - {file: results/studies/ranks.csv, comment: "The data of Table C"}
  - {file: results/audit/claims.csv, comment: "The data of Table D"}
  - {file: results/audit/values.csv, comment: "The data of Table F and Table G and Table K"}
  - {file: results/audit/joint.csv, comment: "The data of Table H and Table J"}
  - {file: results/audit/decoded.csv, comment: "The data of Table L"}
  - {file: results/audit/trajectory.csv, comment: "The data of Table M"}
  - {file: results/audit/decoded_scores.csv, comment: "The data of Table N"}
  - {file: results/studies/gain.csv, comment: "The data of Table O"}
  - {file: results/studies/dimensions.csv, comment: "The data of Table P"}
  - {file: results/studies/ranking.csv, comment: "The data of Table Q"}
  - {file: results/studies/repeats.csv, comment: "The data of Table R"}
  - {file: results/studies/sensitivity.csv, comment: "The data of Table S"}
  - {file: results/studies/held_out.csv, comment: "The data of Table T"}
  - {file: results/as_printed/tables/table3.md, comment: "Table 3, with the printed mutation"}
  - {file: results/as_printed/tables/table4.md, comment: "Table 4, with the printed mutation"}
  - {file: results/as_printed/figures/figure1.png, comment: "Figure 1, with the printed mutation"}
  - {file: results/as_printed/figures/figure2.png, comment: "Figure 2, with the printed mutation"}
  - {file: results/as_printed/tables/table5.md, comment: "Table 5, with the printed mutation"}
  - {file: results/as_printed/figures/figure3.png, comment: "Figure 3, with the printed mutation"}
  - {file: results/as_printed/audit/values.csv, comment: "The index's entry as_printed/audit/values"}
  - {file: results/as_printed/audit/claims.csv, comment: "The index's entry as_printed/audit/claims"}
  - {file: results/as_printed/audit/joint.csv, comment: "The index's entry as_printed/audit/joint"}
  - {file: results/studies/dependence.csv, comment: "The index's entry studies/dependence"}
  - {file: results/studies/screening.csv, comment: "The index's entry studies/screening"}
  - {file: results/studies/folds.csv, comment: "The index's entry studies/folds"}
  - {file: results/studies/direct.csv, comment: "The index's entry studies/direct"}
  - {file: results/audit/readings.csv, comment: "The index's entry audit/readings"}
