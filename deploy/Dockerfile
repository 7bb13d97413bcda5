# From the checkout's root: docker build -f deploy/Dockerfile -t holdfast .
FROM maven:3-eclipse-temurin-17 AS build
COPY . /source
WORKDIR /source
RUN mvn --batch-mode --quiet -Dquick -Dmaven.test.skip=true -DskipZip --projects deploy/cli --also-make package

FROM eclipse-temurin:17-jre
RUN useradd --system --create-home holdfast && install -d -o holdfast -m 700 /data
COPY --from=build /source/deploy/target/holdfast /opt/holdfast
USER holdfast
ENV HOLDFAST_DATA=/data PATH=/opt/holdfast/bin:$PATH
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["holdfast"]
# It refuses to start until you add --key-store or --allow-plain-http.
CMD ["serve", "--host", "0.0.0.0"]
