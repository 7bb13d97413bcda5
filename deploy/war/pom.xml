<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.holdfast</groupId>
    <artifactId>holdfast-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>holdfast-war</artifactId>
  <packaging>war</packaging>
  <name>Holdfast WAR</name>
  <description>The server as one web archive, and its tests on embedded GlassFish.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.jboss.arquillian</groupId>
        <artifactId>arquillian-bom</artifactId>
        <version>1.10.2.Final</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>dev.holdfast</groupId>
      <artifactId>holdfast-server</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>dev.holdfast</groupId>
      <artifactId>holdfast-console</artifactId>
      <version>${project.version}</version>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-jdk14</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>org.glassfish.main.extras</groupId>
      <artifactId>glassfish-embedded-all</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jboss.arquillian.junit5</groupId>
      <artifactId>arquillian-junit5-container</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <!-- The GlassFish jar brings annotation processors that have nothing to do here. -->
          <proc>none</proc>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-war-plugin</artifactId>
        <configuration>
          <outputDirectory>${project.basedir}/../target</outputDirectory>
          <!-- A jar left from an earlier build must not slip into the archive. -->
          <outdatedCheckPath>/</outdatedCheckPath>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <argLine>-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx768m --add-opens java.base/java.lang=ALL-UNNAMED --add-opens java.naming/javax.naming.spi=ALL-UNNAMED</argLine>
          <!-- The server's classes and libraries must come from the WAR, as they do for users. -->
          <classpathDependencyScopeExclude>runtime</classpathDependencyScopeExclude>
          <classesDirectory>${project.build.outputDirectory}</classesDirectory>
          <forkedProcessTimeoutInSeconds>900</forkedProcessTimeoutInSeconds>
          <systemPropertyVariables>
            <test.war>${project.basedir}/../target/holdfast.war</test.war>
            <test.sample>${project.basedir}/../../client/cdi-sample/target/sample.war</test.sample>
            <test.domain>${project.basedir}/../cli/src/main/resources/dev/holdfast/internal/cli/serve/domain.xml</test.domain>
            <test.directory>${project.build.directory}/server</test.directory>
            <java.util.logging.config.file>${project.build.testOutputDirectory}/logging.properties</java.util.logging.config.file>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
    <finalName>holdfast</finalName>
  </build>

  <profiles>
    <!-- The launcher's build skips tests, and so need not build the Java client. -->
    <profile>
      <id>sample</id>
      <activation>
        <property>
          <name>!maven.test.skip</name>
        </property>
      </activation>
      <dependencies>
        <!-- Only for the order of the build: its classes must come from its own WAR. -->
        <dependency>
          <groupId>dev.holdfast</groupId>
          <artifactId>holdfast-cdi-sample</artifactId>
          <version>${project.version}</version>
          <type>pom</type>
          <scope>test</scope>
          <exclusions>
            <exclusion>
              <groupId>*</groupId>
              <artifactId>*</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
    </profile>
    <!-- Arquillian takes one kind of container at a time. -->
    <profile>
      <id>embedded</id>
      <activation>
        <property>
          <name>!domain</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>org.omnifaces.arquillian</groupId>
          <artifactId>arquillian-glassfish-server-embedded</artifactId>
          <version>1.4</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
    <!-- With -Ddomain, tests the WAR on a full GlassFish domain instead. -->
    <profile>
      <id>domain</id>
      <activation>
        <property>
          <name>domain</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>ee.omnifish.arquillian</groupId>
          <artifactId>arquillian-glassfish-server-managed</artifactId>
          <version>2.1.0</version>
          <scope>test</scope>
          <exclusions>
            <!-- The adapter never loads it, and not every repository has it. -->
            <exclusion>
              <groupId>org.glassfish.main</groupId>
              <artifactId>glassfish-jul-extension</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <phase>pre-integration-test</phase>
                <goals>
                  <goal>unpack</goal>
                </goals>
                <configuration>
                  <artifactItems>
                    <artifactItem>
                      <groupId>org.glassfish.main.distributions</groupId>
                      <artifactId>glassfish</artifactId>
                      <version>7.0.21</version>
                      <type>zip</type>
                    </artifactItem>
                  </artifactItems>
                  <outputDirectory>${project.build.directory}</outputDirectory>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-failsafe-plugin</artifactId>
            <configuration>
              <includes>
                <include>**/domain/*Check.java</include>
              </includes>
              <!-- The server is another process, so the tests may share its libraries. -->
              <classpathDependencyScopeExclude combine.self="override"/>
              <classpathDependencyExcludes>
                <exclude>org.glassfish.main.extras:glassfish-embedded-all</exclude>
              </classpathDependencyExcludes>
              <forkedProcessTimeoutInSeconds>3600</forkedProcessTimeoutInSeconds>
              <systemPropertyVariables>
                <arquillian.launch>domain</arquillian.launch>
                <test.glassfish>${project.build.directory}/glassfish7</test.glassfish>
              </systemPropertyVariables>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
