# The manual builds as a site, with no broken link. Needs the step "tests", which installs the package.
quietly pip install $(grep -oP '^docs = \[\K.*(?=\])' pyproject.toml | tr -d '",')
quietly mkdocs build --strict --site-dir "$CI_WORK/site"
