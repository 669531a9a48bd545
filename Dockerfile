FROM python:3.11-slim

RUN useradd --create-home --uid 10001 pickwave && install -d -o pickwave /data
COPY pyproject.toml README.md LICENSE /src/
COPY app /src/app
COPY solver /src/solver
COPY migrations /src/migrations
RUN pip install --no-cache-dir '/src[postgres,celery]' && rm -r /src

USER 10001
WORKDIR /data
VOLUME /data
# The kernels are compiled for the CPU that runs them, so their cache lives in the volume and not in the image.
ENV NUMBA_CACHE_DIR=/data/kernels
EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=300s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/ready', timeout=5)"]
# It refuses to start without PICKWAVE_API_KEYS, unless PICKWAVE_ALLOW_NO_KEYS is true.
CMD ["pickwave", "serve", "--host", "0.0.0.0"]
