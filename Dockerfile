FROM python:3.12-slim

WORKDIR /app
RUN pip install --no-cache-dir uv
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY lexisdb lexisdb
COPY schema schema
COPY pipeline pipeline
COPY validations validations
COPY flows flows
# The code version is cached here, because the user lexisdb cannot write to the installed package.
RUN uv pip install --system --no-cache --constraint requirements.lock . \
    && python -P -c 'from lexisdb.flows.state.code_version import code_version; print(code_version())' \
    && useradd --create-home lexisdb \
    && install -d -o lexisdb /collection/inbox /home/lexisdb/.prefect

USER lexisdb
WORKDIR /collection
CMD ["lexisdb", "serve"]
