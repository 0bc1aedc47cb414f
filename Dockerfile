FROM python:3.11-slim

# The fonts let PDF reports print non-Latin text.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-cjk fonts-noto-core fonts-dejavu-core \
        fonts-liberation \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source && rm -rf /source

RUN useradd --create-home --uid 1000 fmea && install -d -o fmea -g fmea /data
USER fmea
WORKDIR /data
ENV FMEA_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["fmea", "serve", "--host", "0.0.0.0", "--port", "8000"]
