<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>demo.services</groupId>
    <artifactId>services</artifactId>
    <version>1.0</version>
  </parent>
  <artifactId>app</artifactId>

  <properties>
    <mainClass>demo.app.Main</mainClass>
  </properties>

  <dependencies>
    <dependency>
      <groupId>demo.services</groupId>
      <artifactId>greeter</artifactId>
      <version>1.0</version>
    </dependency>
  </dependencies>
</project>
