FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/districter \
    && /opt/districter/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.11-slim
# The osmium wheel does not bring its XML parser.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/districter /opt/districter
ENV PATH=/opt/districter/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/districter \
    DISTRICTER_DATA_DIR=/data
RUN useradd --uid 10001 districter && install -d -o districter /data /var/cache/districter
USER districter
# Kernels are compiled for the build machine's processor, and once more on any other kind.
RUN python -c "import solver; solver.warm_up()"
VOLUME /data
EXPOSE 8000
CMD ["districter", "serve", "--host", "0.0.0.0"]
